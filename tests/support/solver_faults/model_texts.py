"""The models and properties of the workloads, in the PRISM language. `N` sets a model's size."""

from typing import NamedTuple

_REWARDS = """
rewards "cost"
  x < N : 1 + mod(x, 3);
  [jump] true : 1/2;
endrewards
rewards "rare"
  x < N & mod(x, 4) = 1 : 2;
endrewards
rewards "signed"
  x < N : mod(5 * x, 7) - 3;
  x = N : 1;
endrewards
rewards "toll"
  x < N : -1;
  [jump] mod(x, 2) = 0 : 1/2;
endrewards
rewards "rebate"
  x < N : mod(x, 7) = 1 ? -1 : 4;
endrewards
label "goal" = x = N;
label "end" = x >= N;
label "odd" = mod(x, 2) = 1;
"""
_PLAYERS = "player ann [step], [jump], [wait], [stay] endplayer\nplayer bob [push], [pull] endplayer"


def _ring(kind: str, leak: str, waiting: str = "false") -> str:
    """Return a model in which play goes round a ring, and leaves it with probability `leak` at each step.

    Ann may stay where she is for ever in the states that meet `waiting`. There are N + 2 states.
    """
    return f"""{kind}
const int N;
const double leak = {leak};
{_PLAYERS if kind == "smg" else ""}
formula anns = x < N & mod(x, 3) != 2;
formula bobs = x < N & !anns;
formula exit = mod(x, 5) < 2 ? N : N + 1;
module ring
  x : [0..N + 1];
  [step] anns -> (1-leak)/2 : (x'=mod(x + 1, N)) + (1-leak)/2 : (x'=mod(x + 3, N)) + leak : (x'=exit);
  [jump] anns -> (1-leak)/3 : (x'=mod(x + 2, N)) + (1-leak)*2/3 : (x'=max(x - 1, 0)) + leak : (x'=exit);
  [wait] anns & ({waiting}) -> true;
  [push] bobs -> 1-leak : (x'=mod(x + 1, N)) + leak : (x'=exit);
  [pull] bobs -> (1-leak)/2 : (x'=mod(x + 4, N)) + (1-leak)/2 : (x'=x - 2) + leak : (x'=N);
  [stay] x >= N -> true;
endmodule
{_REWARDS}"""


# A fair walk between 0 and N, so values have a short denominator. Ann may give up, and Bob may hurry.
_WALK = f"""smg
const int N;
{_PLAYERS}
module walk
  x : [0..N + 1] init floor(N / 2);
  [step] x > 0 & x < N & mod(x, 2) = 0 -> 1/2 : (x'=x - 1) + 1/2 : (x'=x + 1);
  [jump] x < N & mod(x, 2) = 0 -> (x'=N + 1);
  [wait] x < N & mod(x, 6) = 0 -> true;
  [push] x < N & mod(x, 2) = 1 -> (x'=x + 1);
  [pull] x < N & mod(x, 2) = 1 -> 1/2 : (x'=x - 1) + 1/2 : (x'=x + 1);
  [stay] x >= N -> true;
endmodule
{_REWARDS}"""

# Modules that synchronize, with many kinds of expression for the explorer. There are 6 (N + 1) states.
_MODULES = f"""mdp
const int N;
global busy : bool;
module counter
  x : [0..N];
  [jump] x < N & (busy => y != 1) -> 1/3 : (x'=min(x + pow(2, y + 1), N)) + 2/3 : (x'=floor(x / 2));
  [step] x < N -> 0.9 : (x'=x + 1) + 0.1 : (x'=busy ? x : max(0, x + y));
  [rest] x = N | x * y > 3 -> true;
  [flip] (y = 0 <=> busy) | x / N > 0.5 -> (x+1)/(N+2) : (busy'=!busy) + 1 - (x+1)/(N+2) : true;
endmodule
module phase
  y : [-1..1];
  [jump] y <= 0 -> 1/2 : (y'=-y) + 1/2 : (y'=y + 1);
  [jump] y = 1 -> (y'=-1);
  [step] true -> 3/4 : true + 1/4 : (y'=mod(y + 2, 3) - 1);
endmodule
{_REWARDS}"""

# An update reads the new value of another variable, and there are two initial states.
_PRIMED = f"""dtmc
const int N;
module walk
  x : [0..N + 1];
  high : bool;
  [jump] x < N -> 0.7 : (x'=x + 1) & (high'=2 * x' > N) + 0.2 : true + 0.1 : (x'=N + 1) & (high'=true);
  [stay] x >= N -> true;
endmodule
init x < 2 & !high endinit
{_REWARDS}"""

MODELS = {
    "ring": _ring("smg", "1/7"),
    "ring with waiting": _ring("smg", "1/7", "mod(x, 4) < 2"),
    "slow ring": _ring("smg", "1/100000"),
    "one-player ring": _ring("mdp", "1/50", "mod(x, 8) = 3"),
    "endless ring": _ring("smg", "0"),
    "endless one-player ring": _ring("mdp", "0"),
    "walk": _WALK,
    "modules": _MODULES,
    "primed": _PRIMED,
}


class Case(NamedTuple):
    """A property of a model."""

    model: str
    property: str
    sizes: tuple[int, ...]
    """The values of N."""


# A ring then has 14 states; 200 and 201, between which `certify_model` changes its method; or a component
# of more than 400, which the solver treats as large.
_SMALL = (12,)
_BOTH = (12, 420)
_ALL = (12, 198, 199, 420)

CASES = [
    # Reachability and safety.
    Case("ring", '<<ann>> Pmax=? [F "goal"]', _ALL),
    Case("ring with waiting", '<<ann>> Pmax=? [x != 7 U "goal"]', _BOTH),
    Case("ring with waiting", '<<bob>> Pmax=? [G !"goal"]', _SMALL),
    Case("slow ring", '<<ann>> Pmax=? [F "goal"]', _BOTH),
    Case("walk", '<<ann>> Pmax=? [F "goal"]', _BOTH),
    Case("one-player ring", 'Pmin=? [F "goal"]', _BOTH),
    Case("modules", 'Pmax=? [y < 1 U "goal"]', (4, 40)),
    Case("primed", 'P=? [F "goal"]', (12, 40)),
    # LTL.
    Case("ring", '<<ann>> Pmax=? [(F x = 5) & (F "goal")]', (12, 220)),
    Case("ring with waiting", '<<ann>> Pmin=? [G ("odd" => (X !"goal"))]', _SMALL),
    Case("ring", '<<ann>> Pmax=? [X "odd"]', _SMALL),
    # Step bounds.
    Case("ring", '<<ann>> Pmax=? [F<=5 "goal"]', (12, 199)),
    Case("walk", '<<ann>> Pmax=? [F<=200 "goal"]', (6,)),
    Case("walk", '<<ann>> Pmax=? [F<=201 "goal"]', (6,)),
    Case("ring", '<<ann>> Pmax=? [x != 7 U>=3 "goal"]', (12, 199)),
    Case("ring", "<<ann>> Pmin=? [F[2,4] x = 3]", _SMALL),
    Case("ring", '<<ann>> R{"signed"}max=? [C<=5]', (12, 199)),
    Case("ring", '<<ann>> R{"cost"}min=? [I=4]', (12, 199)),
    # Total rewards.
    Case("ring", '<<ann>> R{"cost"}min=? [F "end"]', _ALL),
    Case("slow ring", '<<ann>> R{"cost"}max=? [F "end"]', _BOTH),
    Case("ring with waiting", '<<ann>> R{"rare"}min=? [F "end"]', _BOTH),
    Case("walk", '<<ann>> R{"cost"}max=? [F "end"]', _SMALL),
    Case("walk", '<<ann>> R{"cost"}min=? [F "end"]', _BOTH),
    Case("ring", '<<ann>> R{"cost"}min=? [F ("odd" & (X x > 2)) | "end"]', _SMALL),
    Case("ring with waiting", '<<ann>> R{"rare"}min=? [Fc "goal"]', _BOTH),
    Case("ring with waiting", '<<ann>> R{"rare"}max=? [C]', _SMALL),
    Case("slow ring", '<<ann>> R{"rare"}max=? [C]', _BOTH),
    Case("ring", '<<ann>> R{"rare"}max=? [F0 "goal"]', (6,)),
    Case("ring", '<<ann>> R{"rare"}min=? [F0 "goal"]', (6,)),
    # Totals with negative rewards.
    Case("ring", '<<ann>> R{"signed"}max=? [F "end"]', _BOTH),
    Case("ring with waiting", '<<ann>> R{"toll"}max=? [Fc "goal"]', _BOTH),
    Case("one-player ring", 'R{"toll"}max=? [C]', _SMALL),
    Case("endless ring", '<<ann>> R{"rebate"}min=? [F x = 11]', _SMALL),
    Case("endless one-player ring", 'R{"rebate"}min=? [Fc x = 11]', _SMALL),
    # Discounts.
    Case("ring with waiting", '<<ann>> R{"signed", disc=0.9}max=? [C]', _ALL),
    Case("endless ring", '<<ann>> R{"cost", disc=0.9999}min=? [C]', _BOTH),
    Case("ring", '<<ann>> R{"cost", disc=0.5}max=? [F "goal"]', _SMALL),
    Case("ring", '<<ann>> R{"cost", disc=0.9}max=? [C<=4]', _SMALL),
    # The long run.
    Case("ring with waiting", '<<ann>> R{"signed"}max=? [S]', _BOTH),
    Case("endless ring", '<<ann>> R{"cost"}min=? [S]', (12, 199, 420)),
    Case("one-player ring", 'R{"signed"}max=? [S]', _BOTH),
    Case("endless one-player ring", 'Smin=? ["odd"]', _BOTH),
    # Thresholds, of which the second and third are met with equality; nesting; filters.
    Case("ring", '<<ann>> P>=0.55 [F "goal"]', _BOTH),
    Case("walk", '<<ann>> P>=0.5 [F "goal"]', _BOTH),
    Case("walk", '<<ann>> P>0.5 [F "goal"]', _SMALL),
    Case("ring", '<<ann>> R{"cost"}<=13 [F "end"]', _SMALL),
    Case("ring", '<<ann>> Pmax=? [F "odd" & <<bob>> P>=0.46 [G !"goal"]]', _BOTH),
    Case("ring", '<<ann>> R{"cost"}min=? [F "end" | <<ann>> P>0.25 [F<=2 "goal"]]', _SMALL),
    Case("ring", 'filter(avg, <<ann>> Pmax=? [F "goal"], "odd")', _BOTH),
    Case("ring", 'filter(count, <<ann>> P>0.55 [F "goal"])', _SMALL),
    Case("ring", 'filter(print, <<ann>> R{"cost"}max=? [C], x < 4)', _SMALL),
]
