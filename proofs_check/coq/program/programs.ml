(* The grammar of a model. *)

open Checker
open Input
open Tokens
open Terms

let term c = expression c In_model

let declaration c =
  let declared_in = row c in
  let variable = closed_by c ":" (fun () -> name c) in
  let sort, range =
    match one_of c [ "int"; "bool"; "[" ] with
    | Some "int" -> (Int, None)
    | Some "bool" -> (Bool, None)
    | Some _ -> let least = closed_by c ".." (fun () -> term c) in (Int, Some (least, closed_by c "]" (fun () -> term c)))
    | None -> surprise c "[low..high], bool or int"
  in
  { declared_in; variable; sort; range; starts_as = closed_by c ";" (fun () -> if accept c "init" then Some (term c) else None) }

let action c =
  expect c "[";
  closed_by c "]" (fun () -> if word c = "]" then "" else name c)

let update c =
  let assignment () =
    expect c "(";
    if is_name (word c) || not (is_name (without_prime (word c))) then surprise c "a variable with a prime, as in x'";
    let variable = closed_by c "=" (fun () -> without_prime (take c)) in
    (variable, closed_by c ")" (fun () -> term c))
  in
  if accept c "true" then [] else separated c "&" assignment

let command c =
  let written_in = row c in
  let written_action = action c in
  let written_guard = closed_by c "->" (fun () -> term c) in
  let branch () = let chance = closed_by c ":" (fun () -> term c) in (chance, update c) in
  let is_certain = word c = "true" || (word c = "(" && String.ends_with ~suffix:"'" (peek c 1) && peek c 2 = "=") in
  let branches () = if is_certain then [ (Literal (Int, of_int 1), update c) ] else separated c "+" branch in
  { written_in; written_action; written_guard; written_branches = closed_by c ";" branches }

let module_text c =
  let renamed () = match one_of c [ "min"; "max" ] with Some found -> found | None -> name c in
  let pair () = let old = closed_by c "=" renamed in (old, renamed ()) in
  if accept c "=" then
    let original = closed_by c "[" (fun () -> name c) in
    Copy (original, closed_by c "]" (fun () -> separated c "," pair))
  else
    let variables = repeat_while (fun () -> peek c 1 = ":") (fun () -> declaration c) in
    Written (variables, repeat_while (fun () -> word c = "[") (fun () -> command c))

let owned c = if word c = "endplayer" then [] else separated c "," (fun () -> if word c = "[" then "[" ^ action c ^ "]" else name c)

let rewards c =
  let title = if is_quoted c then unquoted (quoted c In_model) else "" in
  let item () =
    let paid_in = row c in
    let paid_for = if word c = "[" then Some (action c) else None in
    let paid_if = closed_by c ":" (fun () -> term c) in
    { paid_in; paid_for; paid_if; paid = closed_by c ";" (fun () -> term c) }
  in
  (title, repeat_while (fun () -> not (accept c "endrewards")) item)

let types = [ ("smg", SMG); ("mdp", MDP); ("nondeterministic", MDP); ("dtmc", DTMC); ("probabilistic", DTMC) ]
let others = [ "system"; "csg"; "ctmc"; "stochastic"; "ctmdp"; "pta"; "tptg"; "popta"; "pomdp"; "stpg"; "observable"; "observables" ]

let parse text =
  let c = cursor_on text in
  let block closing read =
    let line = row c in
    let title = name c in
    (title, (line, closed_by c closing (fun () -> read c)))
  in
  let rec more has_type p =
    match word c with
    | "" -> p
    | first when List.mem_assoc first types && not has_type -> more true { p with written_type = List.assoc (take c) types }
    | first when List.mem first others -> not_covered c first
    | first when List.mem first definition_words ->
        more has_type { p with definitions = closed_by c ";" (fun () -> definition c In_model) :: p.definitions }
    | _ when accept c "global" -> more has_type { p with globals = declaration c :: p.globals }
    | _ when accept c "module" -> more has_type { p with modules = block "endmodule" module_text :: p.modules }
    | _ when accept c "player" -> more has_type { p with written_players = block "endplayer" owned :: p.written_players }
    | _ when accept c "rewards" -> more has_type { p with written_rewards = rewards c :: p.written_rewards }
    | _ when Option.is_none p.init_block && accept c "init" ->
        let line = row c in
        more has_type { p with init_block = Some (line, closed_by c "endinit" (fun () -> term c)) }
    | _ -> surprise c "const, formula, label, global, module, player, rewards, or one type and one init block"
  in
  let p =
    more false
      { written_type = MDP; definitions = []; globals = []; modules = []; written_players = []; written_rewards = []; init_block = None }
  in
  { p with definitions = List.rev p.definitions; globals = List.rev p.globals; modules = List.rev p.modules;
           written_players = List.rev p.written_players; written_rewards = List.rev p.written_rewards }

let read path =
  within path (fun () ->
      if List.mem (Filename.extension path) [ ".tra"; ".pexp"; ".drn"; ".umb"; ".json" ] then uncovered "a model that is a table";
      parse (read_file path))
