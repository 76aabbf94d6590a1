(* Lists what the definitions make of a model, to hold them to another tool. Nothing is checked. *)

open Checker
open Input

(* A JSON line for each reachable state: its values, whether it is initial, its owner, whether it is a deadlock, its labels,
   and its choices. A choice has its action, its outcomes, and what it earns in each reward structure, or null. *)
let print path constants normalize =
  let program = Programs.read path and question = { asked = Name ""; own_definitions = []; constants; normalize } in
  within path @@ fun () ->
  let model = Questions.or_stop [] (model_of program question) in
  let or_stop found = Questions.or_stop (Questions.variables_of model) found in
  let seen = Evidence.States.create 1024 and waiting = Queue.create () and latest = ref [] in
  let meet s = if not (Evidence.States.mem seen s) then (Evidence.States.add seen s (); Queue.add s waiting) in
  let listener = { listed = 1; state_at = (fun _ -> !latest); index = (fun s -> meet s; latest := s; 0); search = Evidence.search 0; tables = [] } in
  (match model.start with Inl first -> meet first | Inr test -> or_stop (lists_all_from listener test model.ranges []));
  let initial = ref (Queue.length waiting) in
  if !initial = 0 then malformed "no state is initial";
  let list show all = `List (List.map show all) and exactly q = `String (Questions.shown_value (Double, q)) in
  let values = list (fun z -> `Intlit (Zarith.to_string z)) in
  while not (Queue.is_empty waiting) do
    let s = Queue.pop waiting in
    let here = or_stop (step_in model s) in
    let choice own =
      let reward (_, all) = match paid_for_step s all own.made_by with Ok q -> exactly q | Refused _ -> `Null in
      let outcome (p, next) = meet next; `List [ values next; exactly p ] in
      `List [ list (fun name -> `String name) own.made_by; list outcome own.leads_to; list reward model.rewards ]
    in
    let labels = list (fun test -> `Bool (or_stop (is_met s test))) model.labels in
    Yojson.Safe.to_channel stdout (`List [ values s; `Bool (!initial > 0); `Int here.owner; `Bool here.is_deadlock; labels; list choice here.alternatives ]);
    print_char '\n';
    decr initial
  done
