"""PRISM models whose size is set by the constant ``N``."""

# A boat on a lake, with a wind from the east. On the rocks it may sink.
_LAKE = """mdp const int N; formula rocks = {rocks};
module boat x : [0..N]; y : [0..N]; sunk : bool;
  [east]  !sunk & x<N & rocks  -> 0.7 : (x'=x+1) + 0.199 : (y'=max(y-1,0)) + 0.1 : (y'=min(y+1,N))
                                + 0.001 : (sunk'=true) & (x'=0) & (y'=0);
  [east]  !sunk & x<N & !rocks -> 0.7 : (x'=x+1) + 0.2 : (y'=max(y-1,0)) + 0.1 : (y'=min(y+1,N));
  [north] !sunk & y<N & rocks  -> 0.8 : (y'=y+1) + 0.198 : (x'=max(x-1,0))
                                + 0.002 : (sunk'=true) & (x'=0) & (y'=0);
  [north] !sunk & y<N & !rocks -> 0.8 : (y'=y+1) + 0.2 : (x'=max(x-1,0));
  [west]  !sunk & x>0 -> 0.9 : (x'=x-1) + 0.1 : true;
  [south] !sunk & y>0 -> 0.9 : (y'=y-1) + 0.1 : true;
  [home]  sunk | (x=N & y=N) -> (x'=0) & (y'=0) & (sunk'={again});
endmodule
rewards "fish" true : mod(7*x + 3*y, 11) / 10; [home] !sunk : 50; endrewards
rewards "fuel" !sunk & !(x=N & y=N) : -1; [east] x=N-1 : 2; endrewards
label "port" = x=N & y=N;"""
MODELS = {
    "lake": _LAKE.format(rocks="true", again="sunk"),
    "lake with calm water": _LAKE.format(rocks="x+y > N", again="sunk"),
    "lake, again and again": _LAKE.format(rocks="true", again="false"),
    "two queues": """dtmc const int N;
module queues a : [0..N]; b : [0..N];
  [] true -> 0.3 : (a'=min(a+1,N)) + 0.34 : (b'=max(b-1,0))
           + 0.36 : (a'=a>0 & b<N ? a-1 : a) & (b'=a>0 & b<N ? b+1 : b);
endmodule
rewards "waiting" true : a+b; endrewards""",
    "walk": """dtmc const int N;
module walk at : [0..N]; [] at<N -> 1/2 : (at'=at+1) + 1/2 : (at'=at=0 ? 1 : at-1); endmodule
rewards true : 1; endrewards""",
}
