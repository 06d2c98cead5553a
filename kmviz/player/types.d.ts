// The types that several modules name in their JSDoc. Those under `Sent` are what Python sends:
// tools/player_types.py writes them from its TypedDicts.

type Player = import("./stage/player.js").Player;

/** What there is to show at one position. A picture that belongs to no run has only some of it. */
interface Moment {
  position?: Sent.Position;
  step: Partial<Sent.Step>;
  frame?: Sent.Frame;
  events?: Sent.Events;
  detail?: Sent.Detail;
  bound?: Sent.RunBound;
  centers?: number[][];
  /** The first and the last of the scene's positions of the centers that the trails pass. */
  trail?: number[];
  factors?: Sent.Factors;
  roles?: Map<number, string>;
  marks?: Sent.Mark[];
  switched: Int32Array | number[];
  boxes?: Sent.OwnedBoxes;
  boxCount?: number;
  inkIndices?: Sent.Detail["labels"];
}

/** What to draw with. `size` scales type and markers, and buttons hide what is `covered`. */
interface View {
  pen: import("./draw/canvas-pen.js").CanvasPen;
  camera: import("./draw/camera.js").Camera;
  theme: ReturnType<typeof import("./theme.js").readTheme>;
  scene: Partial<Sent.RunScene>;
  size: number;
  centers?: number[][];
  covered?: { left: number; bottom: number };
}

type Painters = Record<string, (view: View, mark: Sent.Mark, color: string) => void>;

type AskAboutImage = <Name extends keyof Sent.ImageAnswers>(
  scene: Sent.ViewerData,
  name: Name,
  values: object,
) => Promise<Sent.ImageAnswers[Name]>;

/** What the Images viewer has on view, and the cluster that is lit. */
interface ImageState {
  scene: Sent.ViewerData;
  step: number;
  frame: Sent.ImageFrame;
  lit: number | null;
}

interface Element {
  /** On a player's own element. */
  player?: Player;
  /** Browsers turn these values into text, which TypeScript's own declaration leaves out. */
  setAttribute(name: string, value: number | boolean): void;
}

interface Window {
  Plotly?: any;
}
