// The plain values that the page and the server exchange. See drawing.py and answer.py.

export type Point = [number, number];
export type Edge = [Point, Point];
export type Kind =
  | "floor"
  | "wall"
  | "furniture"
  | "column"
  | "start"
  | "exit"
  | "door"
  | "area"
  | "line";

export interface Shape {
  kind: Kind;
  points: Point[];
  name: string;
  size: number | null;
  holes: Point[][];
}
export interface Source {
  file: string;
  units?: string;
  level?: string;
  layers?: Record<string, string[]>;
}
export interface Storey {
  name: string;
  shapes: Shape[];
  source: Source | null;
}
export interface Drawing {
  name: string;
  storeys: Storey[];
  people: number | null;
  model: string;
  preset: string;
  route_choice: string;
  motivation: string | number;
  has_own_crowd: boolean;
  is_locked: boolean;
}
export interface Tracing {
  file: string;
  origin: Point;
  far: Point;
  layers: { name: string; role: string | null; path: string }[];
  openings: Point[][];
}
export interface Opened {
  drawing: Drawing;
  notices: string[];
  tracing: Tracing | null;
}

export interface Sheet {
  storey: string;
  corner: Point;
  size: Point;
  per_metre: number;
  floor: string;
  stairs: string;
  steps: string;
  peak: { path: string; colour: string }[];
}
export type Key = [colour: string, label: string][];
export interface Answer {
  time: number | null;
  outcome: string;
  people: number;
  remaining: number;
  peak_density: number;
  exits: { name: string; width: number; people: number }[];
  hand: {
    time: number;
    opening: string;
    people: number;
    capacity: number;
    cut: { line: number[][] }[];
  };
  warnings: string[];
  notices: string[];
  key: Key;
  sheets: Sheet[];
}
export interface Film {
  frames: string[][];
  clocks: string[];
  title: string;
  key: Key;
}
export interface Variant {
  label: string;
  drawing: Drawing;
  answer: Answer;
}
export interface Draft {
  drawing: Drawing;
  variants: Variant[];
  saved: string;
  time: number;
}

export interface State {
  drawing: Drawing;
  /** The drawing as text, when it was last opened or saved. */
  saved: string;
  storey: number;
  selected: number | null;
  tool: Kind | "select";
  answer: Answer | null;
  earlierTime: number | null;
  isStale: boolean;
  error: string;
  film: Film | null;
  /** The frame on show, or null for the map of the highest density. */
  frame: number | null;
  variants: Variant[];
  notices: string[];
  tracing: Tracing | null;
}
