// Makes GeoJSON of a sheet as files.py packs it:  unpackSheet(runs, stepsPerDegree)
"use strict";

globalThis.unpackSheet = (runs, stepsPerDegree) => {
  let [x, y] = [0, 0];
  const positions = (steps) => {
    if (Array.isArray(steps[0])) return steps.map(positions);
    return Array.from({ length: steps.length / 2 }, (_, n) => {
      [x, y] = [x + steps[2 * n], y + steps[2 * n + 1]];
      return [x / stepsPerDegree, y / stepsPerDegree];
    });
  };
  const features = runs.flatMap(([type, properties, shapes]) =>
    shapes.map((steps) => {
      const coordinates = type === "Point" ? positions(steps)[0] : positions(steps);
      return { type: "Feature", properties, geometry: { type, coordinates } };
    })
  );
  return { type: "FeatureCollection", features };
};
