// Real devices made to misbehave.
import { newDevice } from "./targets.ts";

/** A real device with some of its own properties replaced. `patch(device)` gives them. */
export async function patchedDevice(patch) {
  const device = await newDevice();
  for (const [name, value] of Object.entries(patch(device)))
    Object.defineProperty(device, name, { value, configurable: true });
  return device;
}

/** Claims to be a real card. */
export const disguisedDevice = () =>
  patchedDevice(() => ({ adapterInfo: { vendor: "acme", isFallbackAdapter: false } }));

/** Compiles every shader with `from` replaced by `to`, as a faulty driver might. */
export const miscompilingDevice = (from, to) =>
  patchedDevice((device) => {
    const compile = device.createShaderModule.bind(device);
    return { createShaderModule: ({ code }) => compile({ code: code.replace(from, to) }) };
  });

/** Once `fault.after` more submits have been made, `fault.kind` happens: the device is destroyed, or allocations fail. */
export async function faultyDevice() {
  const fault = { kind: undefined, after: 0, happened: false };
  const device = await patchedDevice((real) => {
    const [createBuffer, queue] = [real.createBuffer.bind(real), real.queue];
    const submit = queue.submit.bind(queue);
    const due = (kind) => fault.kind === kind && fault.after <= 0;
    queue.submit = (commands) => {
      fault.after--;
      submit(commands);
      if (!due("loss")) return;
      fault.happened = true;
      real.destroy();
    };
    return {
      queue,
      createBuffer(descriptor) {
        if (!due("allocation")) return createBuffer(descriptor);
        fault.happened = true;
        return createBuffer({ ...descriptor, size: 2 ** 40 });
      },
    };
  });
  return { device, fault };
}

/** Has compatibility mode's limits and buffers of at most `bytes`, and refuses what passes them. */
export function limitedDevice(bytes = 2 ** 20) {
  return patchedDevice((device) => {
    const limits = {};
    for (const name in device.limits) limits[name] = device.limits[name];
    Object.assign(limits, {
      maxBufferSize: bytes,
      maxStorageBufferBindingSize: bytes,
      maxUniformBufferBindingSize: 16_384,
      maxComputeInvocationsPerWorkgroup: 128,
      maxComputeWorkgroupSizeX: 128,
      maxComputeWorkgroupSizeY: 128,
    });
    const createBuffer = device.createBuffer.bind(device);
    return {
      limits,
      createBuffer: (descriptor) =>
        createBuffer(descriptor.size > bytes ? { ...descriptor, size: 2 ** 40 } : descriptor),
    };
  });
}
