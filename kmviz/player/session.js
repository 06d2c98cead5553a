// Opens the page afresh when the server has lost its session, as after a restart or a long sleep.
// The address holds the settings and the step. Its other half is kmviz/ui/server/questions.py.

let watching = false;

export function watchSession(token) {
  if (watching) return;
  watching = true;
  const url = new URL(`../watch/${token}`, import.meta.url);
  url.protocol = url.protocol.replace("http", "ws");
  let known = false;
  let failures = 0;
  const connect = () => {
    const socket = new WebSocket(url);
    socket.onmessage = ({ data }) => {
      // A session that was never known here would not be after a reload either.
      if (known && data === "unknown") location.reload();
      known ||= data === "known";
      failures = 0;
    };
    socket.onclose = () => setTimeout(connect, ++failures > 120 ? 5000 : 500);
  };
  connect();
}
