// The panel's own voice, which is the only horn of a tank that has none wired.

const TONE_HZ = 880;
const LENGTH_S = 0.2;
const audio = new AudioContext();

// A browser stays mute until its page has been touched, unless it was started as a kiosk.
document.addEventListener("click", () => audio.resume());

export function isMute() {
  return audio.state !== "running";
}

export function beep() {
  if (isMute()) return;
  const tone = new OscillatorNode(audio, { type: "square", frequency: TONE_HZ });
  tone.connect(new GainNode(audio, { gain: 0.15 })).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + LENGTH_S);
}
