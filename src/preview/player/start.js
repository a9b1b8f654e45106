/* global Player, element */

{
  /** @type {Data} */
  const data = JSON.parse(element(document, "#data", HTMLElement).textContent ?? "");
  document.title = element(document, "#title", HTMLElement).textContent = data.title;
  element(document, "#headline", HTMLElement).textContent = data.headline;
  new Player(element(document, "main", HTMLElement)).show(data);
}
