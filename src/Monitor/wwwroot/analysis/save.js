// The browser reads the text after the click has returned, so its address must stay valid for a while.
const keepAddressMs = 60_000;

// Offers text to the user as a download.
export function save(name, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), keepAddressMs);
}
