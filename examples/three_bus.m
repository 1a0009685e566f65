function mpc = three_bus
% The system in three_bus/, as a MATPOWER case. Its outage data are in outages.csv.
mpc.version = '2';
mpc.baseMVA = 100;

% bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
  1 3 0    0  0 0 1 1 0 138 1 1.05 0.95;
  2 2 20   5  0 0 1 1 0 138 1 1.05 0.95;
  3 1 72.5 15 0 0 1 1 0 138 1 1.05 0.95;
];

% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
  1 35 0 30 -30 1 100 1 60 0;
  1 35 0 30 -30 1 100 1 60 0;
  2 25 0 20 -20 1 100 1 40 0;
];

% fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax
mpc.branch = [
  1 2 0.01 0.08 0 50 0 0 0 0 1 -360 360;
  1 3 0.02 0.12 0 80 0 0 0 0 1 -360 360;
  2 3 0.02 0.10 0 80 0 0 0 0 1 -360 360;
];
