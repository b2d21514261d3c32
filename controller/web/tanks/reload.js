// Outlines and thresholds come with the page, so it is fetched again when they are changed from elsewhere.

import { onLive } from "../shell/live.js";

let drawnFor = null;
onLive(({ tanks }) => {
  const settings = JSON.stringify(
    tanks.map((tank) => [tank.id, tank.warn_level_mm, tank.trip_level_mm, tank.top_level_mm]),
  );
  if (drawnFor && drawnFor !== settings) location.reload();
  drawnFor = settings;
});
