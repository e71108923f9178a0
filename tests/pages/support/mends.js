// This script runs in the page. It tries the fixes that `pad.explain()` offers for a blank picture.

/** Applies the first fix that is offered until there is none, and counts the colours that the pad then shows. */
window.mendAndLook = async (pad) => {
  const MOST_FIXES = 8;
  const first = await pad.explain();
  const fixes = [];
  for (let reasons = first; fixes.length < MOST_FIXES; reasons = await pad.explain()) {
    const fix = reasons.find(({ fix }) => fix)?.fix;
    if (!fix) break;
    fixes.push(fix.label);
    await pad.load(pad.source.slice(0, fix.start) + fix.text + pad.source.slice(fix.end), { guard: true });
  }
  const colors = new Set(new Uint32Array((await pad.snapshot()).data.buffer)).size;
  return { reasons: first.map(({ code }) => code), fixes, colors };
};
