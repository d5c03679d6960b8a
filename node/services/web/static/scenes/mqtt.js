// The connection to an MQTT broker, and so to Home Assistant. The password goes to the node and never comes back.

import { change } from "../core/access.js";
import { formDialog } from "../core/dialog.js";
import { button, h, hint, labelled, setText, tick } from "../core/dom.js";
import { tryGet } from "../core/http.js";
import { numberOrText } from "../core/setting.js";
import { isYes, saveSettings, settings } from "../core/settings.js";
import { setAt } from "../settings/draft.js";

function connect(hasPassword) {
  const old = settings().mqtt ?? {};
  const input = (attributes) => h("input", { autocomplete: "off", autocapitalize: "off", spellcheck: "false", ...attributes });
  const host = input({ required: true, value: old.host, placeholder: "homeassistant.local" });
  const port = input({ inputmode: "numeric", value: old.port, placeholder: "Usual" });
  const user = input({ value: old.username });
  const password = input({ type: "password", autocomplete: "new-password", placeholder: hasPassword && "Unchanged" });
  const tls = tick("Encrypt with TLS", isYes(old.tls));

  async function submit() {
    const values = {
      host: host.value.trim(),
      port: numberOrText(port.value.trim()),
      username: user.value.trim(),
      tls: tls.control.checked,
    };
    await saveSettings((all) => {
      for (const [key, value] of Object.entries(values)) setAt(all, ["mqtt", key], value === 0 ? 0 : value || undefined);
    });
    if (password.value) await change("PUT", "mqtt/password", { body: { password: password.value } });
  }

  const remove = old.host && {
    warning: "The node leaves the broker, and forgets its address and password.",
    async action() {
      await change("DELETE", "mqtt/password");
      await saveSettings((all) => setAt(all, ["mqtt", "host"], undefined));
    },
  };
  const content = [
    h("div", { class: "naming" }, labelled("Broker", host), labelled("Port", port)),
    labelled("User name", user),
    labelled("Password", password),
    hasPassword && hint("If you change the broker, its port or TLS, enter the password again."),
    tls,
  ];
  formDialog("MQTT broker", content, { submit, remove });
}

export function mqtt() {
  let [state, askedDuring] = [null, null];
  const [badge, about, problem] = [h("span", { role: "status" }), hint(), h("p", { class: "problem" })];
  const edit = button("", () => connect(Boolean(state?.password_set)));
  const heading = h("div", { class: "heading" }, h("h2", {}, "Home Assistant"), badge);

  function draw() {
    const host = settings()?.mqtt?.host;
    const isUp = host && state?.connected;
    badge.className = `badge ${isUp ? "good" : host ? "warn" : "idle"}`;
    setText(badge, isUp ? "Connected" : host ? "Not connected" : "Off");
    const topics = isUp ? ` Its topics begin with ${state.topic_prefix}.` : "";
    setText(about, host ? `The broker is ${host}.${topics}` : "Give the node your MQTT broker, and Home Assistant finds it as a light.");
    setText(problem, (host && state?.findings.map(({ message, remedy }) => `${message} ${remedy}`).join(" ")) || "");
    setText(edit, host ? "Change the broker…" : "Connect…");
  }

  return {
    element: h("section", { class: "card", "aria-label": "MQTT" }, heading, about, problem, edit),
    async update({ status }) {
      edit.disabled = status.locked || !settings();
      draw();
      if (!settings()?.mqtt?.host || askedDuring === status) return;
      askedDuring = status;
      state = await tryGet("mqtt");
      draw();
    },
  };
}
