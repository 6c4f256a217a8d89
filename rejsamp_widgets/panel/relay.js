// The browser's half of Relay. It gives each widget its part of a frame.

const RECEIPT_MS = 100; // Jupyter redraws its toolbar for each message, which must not delay a frame

function initialize({ model }) {
  const manager = model.widget_manager;
  // Where a host hides the other widgets, the kernel hears nothing, and each sends for itself.
  if (!manager?.get_model) return;

  async function update(id, state) {
    const part = await manager.get_model(id);
    await part.state_change;
    const { serializers } = part.constructor;
    const read = ([name, value]) => [name, serializers?.[name]?.deserialize?.(value, manager) ?? value];
    part.set_state(Object.fromEntries(Object.entries(state).map(read)));
  }

  model.on("change:frame", () => {
    const { number, states, receipt } = model.get("frame");
    for (const [id, state] of Object.entries(states)) update(id, state);
    if (receipt) setTimeout(() => model.send({ shown: number }), RECEIPT_MS);
  });
  model.send({ listening: true });
}

export default { initialize };
