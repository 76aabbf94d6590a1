(* A certificate's states and claims. The theorem holds whatever this returns, so long as it returns functions. *)

open Checker
open Input

module States = Hashtbl.Make (struct
  type t = Zarith.t list

  let equal = List.equal Zarith.equal
  let hash state = Hashtbl.hash (List.fold_left (fun sum z -> (sum * 1_000_003) + Zarith.hash z) 0 state)
end)

let bound json = if text json = "inf" then None else Some (number json)

(* The last two parts of an entry for F0 are not read. *)
let claim version json =
  let memory, least, most, move, rank, rest =
    match items json with
    | [ memory; value; move; rank ] when version = 1 -> (memory, value, value, move, rank, [])
    | memory :: least :: most :: move :: rank :: ([] | [ _ ] | [ _; _ ] as rest) -> (memory, least, most, move, rank, rest)
    | _ -> malformed "an entry is [memory, lower, upper, move, rank]; a reward adds level, and perhaps bias"
  in
  ( natural memory,
    { low = bound least; high = bound most; its_move = natural move; its_rank = integer rank;
      its_level = (match rest with level :: _ -> integer level | [] -> Zarith.zero);
      its_bias = (match rest with [ _; bias ] -> number bias | _ -> of_int 0) } )

(* A finer scale keeps our rounds within those of the judge, which has a slack of its own. *)
let rounding_of reading =
  let all = fields reading in
  if List.mem_assoc "signed" all || List.mem_assoc "mirrored" all then uncovered "a total of negative rewards";
  List.iter (fun (key, _) -> if key <> "rounding" then malformed "unknown field %S" key) all;
  let positive json = if Zarith.sign (integer json) > 0 then integer json else malformed "it must be positive" in
  Option.map (fun scale -> Zarith.shift_left scale 32) (optional positive "rounding" all)

let search size successors is_initial =
  let tree = Array.init size (fun i -> (i, if is_initial i then 0 else -1)) and waiting = Queue.create () in
  Array.iter (fun (i, depth) -> if depth = 0 then Queue.add i waiting) tree;
  while not (Queue.is_empty waiting) do
    let i = Queue.pop waiting in
    List.iter (fun j -> if snd tree.(j) < 0 then (tree.(j) <- (i, snd tree.(i) + 1); Queue.add j waiting)) (successors i)
  done;
  Ok (fun i -> (fst tree.(i), max 0 (snd tree.(i))))

let read version (sorts : type0 list) document =
  let rows = Array.of_list (field items "states" document) in
  let size = Array.length rows in
  if size = 0 then malformed "it lists no state";
  let count = max 0 (List.length (within "\"states\"" (fun () -> items rows.(0))) - 1) in
  let roundings = Option.value (optional (fun json -> List.map rounding_of (items json)) "readings" document) ~default:(List.init count (fun _ -> None)) in
  if List.length roundings <> count then malformed "\"readings\" has an object for each operator";
  let numbers = States.create size and by_step = List.init count (fun _ -> Hashtbl.create 1) in
  let add i layers (step, own) =
    if not (Hashtbl.mem layers step) then Hashtbl.add layers step (Hashtbl.create 16);
    if Hashtbl.mem (Hashtbl.find layers step) i then malformed "two entries are for the same position";
    Hashtbl.add (Hashtbl.find layers step) i own
  in
  let state i row =
    located (fun () -> Printf.sprintf "\"states\", row %d" (i + 1)) (fun () ->
        match List.map items (items row) with
        | values :: entries when List.length values = List.length sorts && List.length entries = count ->
            let own = List.map2 (fun sort json -> if sort = Bool then Zarith.of_int (Bool.to_int (flag json)) else integer json) sorts values in
            States.replace numbers own i;
            List.iter2 (fun layers -> List.iter (fun json -> add i layers (claim version json))) by_step entries;
            own
        | _ -> malformed "expected [valuation, entries of each operator ...]")
  in
  let states = Array.mapi state rows in
  let table layers rounding = { layers = Hashtbl.fold (fun step own all -> (step, Hashtbl.find_opt own) :: all) layers []; rounding } in
  { listed = size; state_at = (fun i -> if i < size then states.(i) else []);
    index = (fun s -> Option.value (States.find_opt numbers s) ~default:size);
    search = search size; tables = List.map2 table by_step roundings }
