// What the draft lacks before it can run, and what its author should know.

const CYLINDERS = ["hole", "shaft", "concave", "convex"];
const STANDARD_CASE = /^((limb-)?(i|ii)|heel|forefoot|knee-lock)-(proof|ultimate|cyclic)$|^torsion-(out|in)$|^(mid-stance|max-flexion)$/;
const LONGEST_LEG = 2000; // mm
const listed = (names) => names.slice(0, 4).join(", ") + (names.length > 4 ? ` and ${names.length - 4} more` : "");
const bodyNames = (indices) => listed(indices.map((index) => setup.bodies[index].name));
const loadBearing = () => [...setup.bodies.keys()].filter(bearsLoad);
const materialOf = (body) => draft.bodies[body].material ?? draft.material;
const lacks = (text) => ({ text, isMissing: true });
const doubts = (text) => ({ text, isMissing: false });

function* reviewBodies() {
  const bodies = loadBearing();
  const bare = bodies.filter((body) => materialOf(body) === null && !setup.bodies[body].material);
  if (!bodies.length) yield lacks("Every body is left out. Take one back.");
  if (bare.length) yield lacks(bare.length < bodies.length ? `Choose a material for ${bodyNames(bare)}.` : "Choose a material.");
  for (const material of new Set(bodies.map((body) => setup.materials[materialOf(body)]))) {
    if (material?.caution) yield doubts(`${material.label}: ${material.caution}`);
  }
  const open = contacts().filter((contact) => !draft.joints[pairKey(contact)] && !statedJoint(contact));
  for (const [state, text] of [
    ["touching", "These touch, and count as bonded, with a reservation, until you choose a joint"],
    ["apart", "These nearly touch, and pass no load until you choose a joint"],
    ["overlapping", "These overlap. A run trims a slight overlap, and refuses a deep one"],
  ]) {
    const pairs = open.filter((contact) => contact.state === state).map(({ bodies }) => bodies.join("/"));
    if (pairs.length) yield doubts(`${text}: ${listed(pairs)}.`);
  }
}

function* reviewPick(pick, label, remedy) {
  if (!pick.faces.length && !isEdge(pick)) yield lacks(`${label}: ${remedy}`);
  const absent = [...new Set(groupsOf(pick.faces).map(({ body }) => body))].filter((body) => !bearsLoad(body));
  const isWritten = !pick.isImplied && selectorOf(pick) !== pick.on;
  if (absent.length && (isWritten || !groupsOf(pick.faces).some(({ body }) => bearsLoad(body)))) {
    yield lacks(`${label} is on ${bodyNames(absent)}, which is left out.`);
  }
  const numbered = isWritten && selectorsFor(pick.faces).at(-1)?.faces;
  if (numbered) yield doubts(`${label}: face ${listed(numbered)} is written by number. Choose it again if the model changes.`);
}

function* reviewSupports(supports, prefix) {
  for (const [index, support] of supports.entries()) {
    const label = `${prefix}Support ${index + 1}`;
    yield* reviewPick(support, label, "click a face to hold, or remove it.");
    const isRound = groupsOf(support.faces).every(({ shape }) => CYLINDERS.includes(shape) || shape === "freeform");
    if (/radial|tangential|axial/.test(support.fix) && !isRound) yield lacks(`${label}: this hold needs a hole or a shaft.`);
    if (isEdge(support) && !/^[xyz]+$/.test(support.fix)) yield lacks(`${label}: an edge is held along axes only.`);
  }
  if (supports.length && !supports.some(({ fix }) => fix === "xyz")) {
    yield doubts(`${prefix}No support is fixed. Together they must stop every motion, or the run is refused.`);
  }
}

function* reviewLoad(load, label, supports) {
  if (load.kind !== "gravity") yield* reviewPick(load, label, "click a face to load, or remove it.");
  const numbers = numbersOf(load.size);
  if (problemOf(load.size)) yield lacks(`${label}: ${problemOf(load.size)}`);
  else if (!numbers || (load.kind !== "displacement" && !numbers.some(Boolean))) yield lacks(`${label}: give its size.`);
  const fixed = supports.filter(({ fix, rest }) => fix === "xyz" && !rest.stiffness).flatMap(({ faces }) => faces);
  const both = load.faces.filter((face) => fixed.includes(face));
  if (both.length && load.kind !== "displacement") {
    const say = both.length === load.faces.length ? lacks : doubts;
    yield say(`${label}: face ${listed(both)} is also fixed, so the load there never enters the part.`);
  }
  if (load.kind === "bearing" && groupsOf(load.faces).some(({ shape }) => shape === "flat")) {
    yield doubts(`${label}: a pin's force belongs on a hole, and this has a flat face.`);
  }
}

// Bodies that no chain of touching bodies links to one that is held. Bolts are not followed.
function* reviewReach(held, label) {
  if (!setup.contacts || !held.length || setup.joints.length || original.bolt) return;
  const reached = new Set(groupsOf(held).map(({ body }) => body));
  const links = contacts().filter((contact) => {
    const kind = draft.joints[pairKey(contact)];
    return kind ? kind !== "free" : contact.state !== "apart";
  }).map(({ bodies }) => bodies.map(bodyIndex));
  for (const body of reached) for (const link of links) if (link.includes(body)) link.forEach((each) => reached.add(each));
  const loose = loadBearing().filter((body) => !reached.has(body));
  if (loose.length) yield doubts(`${label}nothing seems to hold ${bodyNames(loose)}. Hold, join or leave out each.`);
}

function* reviewOwn() {
  if (!draft.cases.length && !hasOtherWork && !draft.iso.isOn) yield lacks("Add a case.");
  if (!draft.supports.length && draft.cases.some(({ supports }) => !supports.length)) yield lacks("Add a support.");
  yield* reviewSupports(draft.supports, "");
  if (draft.cases.some(({ supports, rest }) => !supports.length && !rest.only && !rest.leave_out)) {
    yield* reviewReach(draft.supports.flatMap(({ faces }) => faces), "Supports: ");
  }
  const names = draft.cases.map(({ name }) => name.trim().toUpperCase().toLowerCase());
  for (const [index, loadCase] of draft.cases.entries()) {
    const [name, { cycles, loads, rest }] = [names[index], loadCase];
    const label = name ? `Case "${loadCase.name.trim()}"` : `Case ${index + 1}`;
    const prefix = draft.cases.length > 1 ? `${label}, ` : "";
    if (!name || [...loadCase.name.trim()].length > 80) yield lacks(`Case ${index + 1} needs a name, of at most 80 letters.`);
    else if (names.indexOf(name) < index) yield lacks(`${label}: the name is used twice.`);
    else if (draft.iso.isOn && STANDARD_CASE.test(name)) yield lacks(`${label}: the standard's cases use this name.`);
    if (cycles.trim()) {
      const { value, problem } = readNumber(cycles, "N"); // thousandths are as unlikely as in a force
      if (problem || value < 1) yield lacks(`${label}: ${problem ?? "give at least 1 cycle, or none."}`);
      if ((rest.kind ?? "cyclic") !== "cyclic" || rest.unload || rest.max_permanent_set) {
        yield lacks(`${label} is of a kind that has no cycles. Leave them empty.`);
      }
    }
    if (!loads.length && !loadCase.needsNoLoad) yield lacks(`${label}: add a load.`);
    yield* reviewSupports(loadCase.supports, prefix);
    for (const [n, load] of loads.entries()) yield* reviewLoad(load, `${prefix}Load ${n + 1}`, supportsOf(loadCase));
  }
}

function* reviewStandard() {
  const { fixed, loaded, knee, up, forward, tests } = draft.iso;
  if (!tests.length) yield lacks("ISO 10328: choose a test.");
  if (!levelName()) yield lacks("ISO 10328: no built-in level covers this mass. Choose a level.");
  if (wearerMass() > (setup.levels[levelName()]?.maxMass ?? Infinity) && !isBlank(draft.mass)) {
    yield doubts(`ISO 10328: level ${levelName()} is for lighter wearers than this one.`);
  }
  if (Math.abs(axisOf(up).dot(axisOf(forward))) > 2e-3) yield lacks("ISO 10328: forward must be at right angles to up.");
  if (!needsPrincipalRig()) return;
  yield* reviewPick(fixed, "Held end", "click the faces that the rig holds.");
  yield* reviewPick(loaded, "Loaded end", "click the faces that the rig loads.");
  const both = loaded.faces.filter((face) => fixed.faces.includes(face));
  if (both.length) yield lacks(`ISO 10328: face ${listed(both)} is both held and loaded.`);
  const problem = problemOf(knee) ?? (knee.anchor && problemOf({ ...knee, texts: [knee.above] }));
  if (problem || isBlank(knee)) yield lacks(`Knee centre: ${problem || "click a face, or type its coordinates."}`);
  else if (loaded.faces.length && centreOf(loaded.faces).distanceTo(vector(numbersOf(knee))) > LONGEST_LEG) {
    yield lacks("Knee centre: it lies over 2 m from the loaded faces. Check its unit.");
  }
  yield* reviewReach(fixed.faces, "ISO 10328: ");
}

function* review() {
  yield* reviewBodies();
  if (!draft.hasOwn && !draft.iso.isOn && !hasOtherWork) yield lacks("Tick your own loads, ISO 10328, or both.");
  if (draft.hasOwn) yield* reviewOwn();
  if (draft.iso.isOn) yield* reviewStandard();
  if (problemOf(draft.mass)) yield lacks(`Wearer's mass: ${problemOf(draft.mass)}`);
  else if (wearerMass() < 10 || wearerMass() > 300) yield lacks("Wearer's mass: give 10 to 300 kg.");
  const isOtherWearer = draft.side !== setup.draft.side || wearerMass() !== (setup.draft.mass ?? setup.referenceMass);
  if (isOtherWearer && !original.model.file) {
    yield doubts("The run builds the model for this wearer, so it may differ from the view. Inspect the saved study to see it.");
  }
}
