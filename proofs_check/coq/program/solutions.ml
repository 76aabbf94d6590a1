(* A game in JSON, and its solution. The ranks, and any moves that it lacks, are found here and not trusted. *)

open Checker
open Input

let one = of_int 1
let arc y = [ (one, y) ]
let successor choice = snd (List.hd choice)

(* A random vertex is MIN's, with one choice. *)
let vertex_of number_of json =
  let all = keywords json in
  let targets () = field (fun json -> List.map (fun name -> number_of (text name)) (items json)) "to" all in
  let kind = String.lowercase_ascii (field text "type" all) in
  if List.mem_assoc (if kind = "sink" then "to" else "value") all then malformed "a sink has a value, and any other vertex successors";
  ( kind,
    match (kind, List.assoc_opt "to" all) with
    | "sink", _ -> Sink (field number "value" all)
    | "max", _ -> Play (MAX, List.map arc (targets ()))
    | "min", _ -> Play (MIN, List.map arc (targets ()))
    | "random", Some (`Assoc _ as shares) ->
        let outcomes = List.map (fun (name, share) -> (number share, number_of name)) (fields shares) in
        Play (MIN, [ List.filter (fun (p, _) -> Zarith.sign p.qnum <> 0) outcomes ])
    | "random", _ ->
        let own = targets () in
        let share = { one with qden = Zarith.of_int (max 1 (List.length own)) } in
        Play (MIN, [ List.map (fun y -> (share, y)) own ])
    | _ -> malformed "a type is max, min, random or sink" )

(* The order in which the vertices join the attractor of the sinks. MAX's joins by her move, or by any that keeps her bound. *)
let entries vertices lower upper given =
  let size = Array.length vertices and waiting = Queue.create () and joined = ref 0 in
  let ranks = Array.make size size and moves = Array.map (Option.value ~default:0) given in
  let sources = Array.make size [] and unranked = Array.make size 1 in
  let join x = if ranks.(x) = size then (ranks.(x) <- !joined; incr joined; Queue.add x waiting) in
  vertices |> Array.iteri (fun x -> function
    | Sink _ -> join x
    | Play (owner, choices) ->
        if Zarith.sign lower.(x).qnum = 0 then join x;
        if owner = MIN then unranked.(x) <- List.length choices;
        let least = ref None in
        choices |> List.iteri (fun move choice ->
          let is_free = given.(x) = None && choice <> [] in
          if owner = MIN && is_free && Option.fold !least ~none:true ~some:(less upper.(successor choice)) then (
            least := Some upper.(successor choice); moves.(x) <- move);
          if owner = MIN || given.(x) = Some move || (is_free && qle_bool lower.(x) lower.(successor choice)) then
            List.iter (fun (_, y) -> sources.(y) <- (x, if owner = MAX then move else moves.(x)) :: sources.(y)) choice));
  while not (Queue.is_empty waiting) do
    sources.(Queue.pop waiting) |> List.iter (fun (x, move) ->
      unranked.(x) <- unranked.(x) - 1;
      if unranked.(x) = 0 && ranks.(x) = size then (
        (match vertices.(x) with Play (MAX, _) -> moves.(x) <- move | _ -> ());
        join x))
  done;
  Array.init size (fun x -> { lower = lower.(x); upper = upper.(x); move = Zarith.of_int moves.(x); rank = Zarith.of_int ranks.(x) })

let verdict game_path path solution : string * (string * Yojson.Basic.t) list =
  let numbers = Hashtbl.create 1024 in
  let number_of name = match Hashtbl.find_opt numbers name with Some x -> x | None -> malformed "the game has no vertex %S" name in
  let at name = located (fun () -> Printf.sprintf "vertex %S" name) in
  let names, (kinds, vertices) =
    within game_path (fun () ->
        let document = keywords (parse_json (read_file game_path)) in
        Option.iter (uncovered "%s games") (optional (fun json -> String.escaped (text json)) "objective" document);
        ignore (version_of "exactssg-game" 1 document);
        let all = Array.of_list (field fields "vertices" document) in
        if Array.length all = 0 then malformed "it has no vertex";
        Array.iteri (fun x (name, _) -> Hashtbl.add numbers name x) all;
        (Array.map fst all, Array.split (Array.map (fun (name, json) -> at name (fun () -> vertex_of number_of json)) all)))
  in
  within path (fun () ->
      ignore (version_of "exactssg-solution" 2 solution);
      let by_vertex read json =
        let found = Array.make (Array.length names) None in
        List.iter (fun (name, own) -> let x = number_of name in found.(x) <- Some (at name (fun () -> read x own))) (fields json);
        found
      in
      let vector json =
        by_vertex (fun _ -> number) json |> Array.mapi (fun x own ->
          match (own, vertices.(x)) with Some q, _ | None, Sink q -> q | _ -> malformed "no value for vertex %S" names.(x))
      in
      let given = Array.make (Array.length names) None in
      let strategy player json =
        let move x target =
          let y = number_of (text target) in
          match vertices.(x) with
          | Play (_, choices) when kinds.(x) = player -> (
              match List.find_opt (fun (_, choice) -> successor choice = y) (numbered choices) with
              | Some (move, _) -> move
              | None -> stop Unproved "it has no such arc")
          | _ -> malformed "this is not a %s vertex" player
        in
        by_vertex move json |> Array.iteri (fun x own ->
          match (own, vertices.(x)) with
          | Some _, _ -> given.(x) <- own
          | None, Play (_, first :: others) when kinds.(x) = player && List.exists (( <> ) first) others -> malformed "no move for vertex %S" names.(x)
          | _ -> ())
      in
      let has_sigma = optional (strategy "max") "max_strategy" solution <> None in
      let has_tau = optional (strategy "min") "min_strategy" solution <> None in
      let values = optional vector "values" solution and lower = optional vector "lower" solution and upper = optional vector "upper" solution in
      if values = None && ((lower = None && (has_sigma || upper = None)) || (upper = None && has_tau)) then
        uncovered "a solution without the values that go with it; 'exactssg certify --verified' supplies them";
      let check lower upper =
        let found = entries vertices lower upper given in
        flaw_among (Array.length names) (Array.get vertices) (Array.get found)
        |> Option.iter (fun x -> stop Unproved "vertex %S is no vertex of a game, or does not meet the conditions" names.(x))
      in
      let or_all n = Option.value ~default:(Array.map (fun _ -> of_int n) names) in
      Option.iter (fun own -> check own own) values;
      if lower <> None || upper <> None then check (or_all 0 lower) (or_all 1 upper);
      let judged, others = List.partition (fun key -> List.mem key [ "values"; "max_strategy"; "min_strategy"; "lower"; "upper" ]) (List.map fst solution) in
      let texts all = `List (List.map (fun key -> `String key) all) in
      ( Printf.sprintf "the verified checker accepts it at every vertex (%d)" (Array.length names),
        [ ("judged", texts judged); ("not_judged", texts (List.filter (fun key -> key <> "format" && key <> "version") others)) ] ))
