// Hands a new link on, by the phone's own share sheet or the clipboard.

const link = document.getElementById("link");
const [send, copy, copied] = ["send", "copy", "copied"].map((id) => document.getElementById(id));

// So that a reload does not post the form again, and make a second link.
history.replaceState(null, "", location.href);

link.onfocus = () => link.select();
send.hidden = !navigator.share;
// It rejects when the sheet is closed unused.
send.onclick = () => navigator.share({ url: link.value }).catch(() => {});
copy.hidden = !navigator.clipboard;
copy.onclick = async () => {
  await navigator.clipboard.writeText(link.value);
  copied.hidden = false;
};
