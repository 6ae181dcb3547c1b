// Makes elements, and reads the files that the page embeds.

const byId = id => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function svgElement(tag, attributes = {}) {
  return withAttributes(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
}

function withAttributes(item, attributes) {
  for (const [name, value] of Object.entries(attributes)) item.setAttribute(name, value);
  return item;
}

/** Calls `use` with a form's text when it is entered. Text that is only left there does nothing. */
function onEntered(form, use) {
  form.onsubmit = event => {
    event.preventDefault();
    use(form.querySelector("input").value);
  };
}

function embeddedFile(script, type) {
  const text = atob(script.textContent);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Blob([bytes], { type });
}

async function embeddedData(script) {
  const packed = embeddedFile(script, "application/gzip");
  const text = await new Response(
    packed.stream().pipeThrough(new DecompressionStream("gzip")),
  ).text();
  // A user's own key may hold an id with more digits than a JavaScript number has.
  const isTooLong = value => Number.isInteger(value) && !Number.isSafeInteger(value);
  const keepDigits = (key, value, context) =>
    isTooLong(value) ? JSON.rawJSON(context.source) : value;
  return JSON.parse(text, JSON.rawJSON && /[^.\d]\d{16}/.test(text) ? keepDigits : undefined);
}
