// The view onto the plane through three centers: see kmviz/views/explore/plane.py.

/** Milliseconds that a step stays up before the plane is turned to it. */
const DELAY = 200;

/**
 * Which position of the centers a moment shows; null while they shift inside a cycle of LKM.
 * @param {Moment} moment
 */
function frameOf({ step, frame }) {
  return frame && step.before !== step.centers ? null : step.centers;
}

/**
 * Whether the chosen centers lie in the picture's plane just now, which makes their cells exact.
 * @param {View["scene"]} scene
 */
export function inPlane(scene, moment) {
  return Boolean(scene.plane?.frames.includes(frameOf(moment)));
}

/** Ask the host to turn the plane to where the centers have gone. @param {Player} player */
export function followPlane(player) {
  const { scene, moment, playback } = player;
  const frame = frameOf(moment);
  const astray = scene.plane && frame !== null && !inPlane(scene, moment) && !playback.playing;
  const wanted = astray ? `${scene.id} ${frame}` : null;
  if (wanted === player.planeWanted) return;
  player.planeWanted = wanted;
  clearTimeout(player.planeTimer);
  if (astray)
    player.planeTimer = setTimeout(() => player.host.edit({ kind: "plane", frame }), DELAY);
}
