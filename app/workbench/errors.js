// Shows each error beside its field. An element lists the fields that it stands for in data-field,
// or holds one exact path in data-path.

// Each note belongs to the form whose request failed, wherever its field is.
export function clearErrors(form) {
  for (const note of document.querySelectorAll(`.error[data-form="${form.id}"]`)) {
    const input = document.querySelector(`[aria-describedby="${note.id}"]`);
    input?.removeAttribute("aria-invalid");
    input?.removeAttribute("aria-describedby");
    note.remove();
  }
}

let notes = 0;

export function showError(form, element, message) {
  const note = Object.assign(document.createElement("p"), {
    className: "error",
    id: `error-${++notes}`,
    textContent: message,
  });
  note.dataset.form = form.id;
  note.setAttribute("role", "alert");
  if (element.matches("input, select")) {
    element.setAttribute("aria-invalid", "true");
    element.setAttribute("aria-describedby", note.id);
  }
  (element.closest("label, table") ?? element).after(note);
  element.closest("details")?.setAttribute("open", "");
}

// The element of the longest path that leads to the field, if any does.
export function elementFor(field) {
  const paths = [...document.querySelectorAll("[data-field], [data-path]")].flatMap((element) =>
    (element.dataset.field?.split(" ") ?? [element.dataset.path]).map((path) => ({ path, element })),
  );
  const leading = paths.filter(({ path }) => `${field}.`.startsWith(`${path}.`));
  return leading.sort((a, b) => b.path.length - a.path.length)[0]?.element;
}
