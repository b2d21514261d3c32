// The panel's own voice, which is the only horn of a tank that has none wired.

const TONE_HZ = 880;
const LENGTH_S = 0.2;
let audio = null;

/** A browser stays mute until its page has been touched, unless it was started as a kiosk. */
export function beep() {
  audio ??= new AudioContext();
  if (audio.state !== "running") {
    if (navigator.userActivation?.hasBeenActive) audio.resume();
    return;
  }
  const tone = new OscillatorNode(audio, { type: "square", frequency: TONE_HZ });
  tone.connect(new GainNode(audio, { gain: 0.15 })).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + LENGTH_S);
}
