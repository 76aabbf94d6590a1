"""Small PRISM models and explicit exports, and a helper that solves them at the command line."""

import json

from tests.support.commands import cli, write

# A courier crosses a bridge or takes a ferry; a saboteur may tamper with the bridge first.
RIVER = """smg
const double safe;
const double ferry = half; // uses a later constant
const double half = 1/2;
player courier walker, [cross] endplayer
player saboteur [tamper], [wait] endplayer
formula arrived = s=3;
module walker
  s : [0..4];
  weak : bool;
  [] s=0 -> (s'=1);
  [] s=0 -> ferry : (s'=3) + 1/4 : (s'=0) + 1/4 : (s'=4);
  [tamper] s=1 -> (s'=2) & (weak'=true);
  [wait] s=1 -> (s'=2);
  [cross] s=2 -> (weak ? safe/2 : safe) : (s'=3) + 1-(weak ? safe/2 : safe) : (s'=4);
endmodule
label "lost" = s=4;
rewards true : 1; endrewards
"""
TRA = "# Transitions (SMG)\n4:2 4 6\n0:0 0 1 1 go\n0:0 1 2 0.25 try\n0:0 1 3 0.75 try\n"
TRA += "1:1 0 2 1\n1:1 1 2 0.1\n1:1 1 3 0.9\n"
LAB = '0="init" 1="deadlock" 2="goal"\n0: 0\n2: 2\n'
STA = "(s,on)\n0:(0,false)\n1:(1,false)\n2:(2,true)\n3:(3,false)\n"


def results(*arguments):
    result = cli("solve", *arguments, "--json")
    return result.exit_code, json.loads(result.stdout)["results"]


def model(commands, kind="mdp", more=""):
    return write("m.prism", f"{kind}\n{more}\nmodule m\n x : [0..2];\n {commands}\nendmodule\n")
