import js from "@eslint/js";
import globals from "globals";

// The scripts of release 1.0.0 are not linted. Every other script is.
const UNLINTED = [
  "controller/web/alarms/alarms.js",
  "controller/web/audit/audit.js",
  "controller/web/calculations/{calculations,form,result}.js",
  "controller/web/commissioning/{curve,dips,form,lines,outputs,tank}.js",
  "controller/web/custody/{checks,closing,opening,operation,records,void}.js",
  "controller/web/hosts/hosts.js",
  "controller/web/shell/{actions,api,beep,dialogs,document,dom,first,i18n,keyboard,live,priority,quantities,session,shell}.js",
  "controller/web/simulation/simulation.js",
  "controller/web/tanks/{card,details,drawing,fit,overview,tank}.js",
  "controller/web/trend/{chart,ticks,trend}.js",
];

export default [
  { ignores: [".venv/", "build/", ...UNLINTED] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
];
