// For narrow screens: whatever scrolls sideways says so, and figures enlarge.
document.addEventListener("DOMContentLoaded", async () => {
  const article = document.querySelector("article.bd-article");
  if (!article) return;
  const make = (tag, className, textContent = "") =>
    Object.assign(document.createElement(tag), { className, textContent });

  for (const picture of article.querySelectorAll("img")) {
    const frame = make("span", "mapp-picture");
    const button = make("button", "mapp-enlarge", "Enlarge");
    picture.replaceWith(frame, button);
    frame.append(picture);
    picture.onclick = button.onclick = () => {
      if (!button.offsetParent) return; // The screen is wide enough.
      button.textContent = frame.classList.toggle("enlarged") ? "Shrink" : "Enlarge";
    };
  }

  for (const cell of article.querySelectorAll("td")) {
    cell.classList.toggle("mapp-prose", cell.textContent.split(" ").length > 6);
  }

  // book.css fades each side that `data-more` names, and shows the hint.
  const mark = (box) => {
    // A slanting letter overhangs its formula, and is no reason to scroll.
    const width = box.matches("span.math") ? box.firstElementChild?.offsetWidth : box.scrollWidth;
    const beyond = width - box.clientWidth - box.scrollLeft;
    const sides = [box.scrollLeft > 2 && "left", beyond > 2 && "right"].filter(Boolean);
    if (sides.length) box.dataset.more = sides.join(" ");
    else delete box.dataset.more;
    if (sides.length && !box.nextElementSibling?.matches(".mapp-scroll")) {
      box.after(make("span", "mapp-scroll"));
      if (box.offsetHeight > innerHeight) box.before(make("span", "mapp-scroll"));
    }
  };
  await window.MathJax?.startup?.promise;
  // A line may break after a formula, so its full stop or comma moves inside.
  for (const formula of article.querySelectorAll("span.math")) {
    const marks = formula.nextSibling?.nodeValue?.match(/^[.,;:)]+/);
    if (!marks) continue;
    formula.nextSibling.deleteData(0, marks[0].length);
    formula.append(make("span", "", marks[0]));
  }
  const boxes = article.querySelectorAll(
    ".math, pre, .text_html, .pst-scrollable-table-container, .mapp-picture",
  );
  const resized = new ResizeObserver((changes) => changes.forEach(({ target }) => mark(target)));
  for (const box of boxes) {
    resized.observe(box);
    box.addEventListener("scroll", () => mark(box), { passive: true });
  }
});
