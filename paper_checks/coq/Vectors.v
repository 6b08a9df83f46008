(* Inner products: Cauchy's inequality and its relatives. *)
From Scalcg Require Export Numbers.

Section Vectors.
Context {V : Space}.
Implicit Types u v w : vector.

Lemma dot_additive_r u v w : w · (u ⊕ v) = w · u + w · v.
Proof. now rewrite !(dot_symmetric w), dot_additive. Qed.

Lemma dot_homogeneous_r a u v : v · (a ⊙ u) = a * v · u.
Proof. now rewrite !(dot_symmetric v), dot_homogeneous. Qed.
End Vectors.

(* Multiplies out every inner product in the goal, and writes u·v and v·u alike. *)
Ltac expand :=
  repeat match goal with
  | |- context [(?u ⊕ ?v) · ?w] => rewrite (dot_additive u v w)
  | |- context [(?a ⊙ ?u) · ?w] => rewrite (dot_homogeneous a u w)
  | |- context [?w · (?u ⊕ ?v)] => rewrite (dot_additive_r u v w)
  | |- context [?w · (?a ⊙ ?u)] => rewrite (dot_homogeneous_r a u w)
  end;
  repeat match goal with
  | |- context [?u · ?v] =>
    tryif constr_eq u v then fail else
    match goal with |- context [v · u] => rewrite (dot_symmetric v u) end
  end.

(* Proves an equation between vectors. *)
Ltac same_vector := apply dot_separates; intro; expand; field; repeat split; lra.

(* Proves a goal that is `fact`, or follows linearly from it, once both are multiplied out. *)
Ltac follows_from fact := generalize fact; expand; lra.

Section Inequalities.
Context {V : Space}.
Implicit Types u v w : vector.

Lemma cauchy_squared u v : u · v * u · v <= u · u * v · v.
Proof.
  assert (square : forall t, 0 <= u · u - 2 * t * u · v + t * t * v · v).
  { intro t. follows_from (dot_nonnegative (u ⊖ t ⊙ v)). }
  destruct (dot_nonnegative v) as [long | null].
  - multiply (square (u · v / v · v)) by (v · v).
    assert (v · v * (u · u - 2 * (u · v / v · v) * u · v + u · v / v · v * (u · v / v · v) * v · v)
            = u · u * v · v - u · v * u · v) by (field; lra). lra.
  - rewrite <- null in *. destruct (Req_dec (u · v) 0) as [-> | skew]; [lra |].
    specialize (square ((u · u + 1) / (2 * u · v))).
    replace (2 * ((u · u + 1) / (2 * u · v)) * u · v) with (u · u + 1) in square by now field. lra.
Qed.

Lemma norm_squared u : ‖u‖ * ‖u‖ = u · u.
Proof. apply sqrt_sqrt, dot_nonnegative. Qed.

Lemma norm_pow2 u : ‖u‖ ^ 2 = u · u.
Proof. rewrite <- norm_squared. ring. Qed.

Lemma norm_positive u : 0 < ‖u‖ <-> 0 < u · u.
Proof. rewrite <- norm_squared. note (0 <= ‖u‖). split; nra. Qed.

Lemma norm_le u v K : 0 <= K -> ‖u‖ <= K * ‖v‖ <-> u · u <= K * K * v · v.
Proof.
  intros. rewrite <- !norm_squared. note (0 <= ‖u‖). note (0 <= K * ‖v‖).
  split; intro; [nra | apply le_of_squares; lra].
Qed.

Lemma norm_scaled a u : 0 <= a -> ‖a ⊙ u‖ = a * ‖u‖.
Proof.
  intros. apply sqrt_lem_1; try positive. expand. rewrite <- norm_squared. ring.
Qed.

Lemma cauchy u v : - (‖u‖ * ‖v‖) <= u · v <= ‖u‖ * ‖v‖.
Proof.
  pose proof (cauchy_squared u v) as squared. rewrite <- (norm_squared u), <- (norm_squared v) in squared.
  note (0 <= ‖u‖ * ‖v‖). enough (- u · v <= ‖u‖ * ‖v‖ /\ u · v <= ‖u‖ * ‖v‖) by lra.
  split; apply le_of_squares; lra.
Qed.

Lemma triangle u v : ‖u ⊕ v‖ <= ‖u‖ + ‖v‖.
Proof.
  apply le_of_squares; [positive |]. rewrite norm_squared.
  generalize (cauchy u v) (norm_squared u) (norm_squared v). expand. lra.
Qed.

Lemma norm_opposite u : ‖-1 ⊙ u‖ = ‖u‖.
Proof. unfold norm. f_equal. expand. ring. Qed.

Lemma triangle_minus u v : ‖u ⊖ v‖ <= ‖u‖ + ‖v‖.
Proof. rewrite <- (norm_opposite v). apply triangle. Qed.

Lemma not_null u v : u · v <> 0 -> 0 < u · u /\ 0 < v · v.
Proof.
  intros. pose proof (cauchy_squared u v). assert (0 < u · v * u · v) by nra.
  note (0 <= u · u). note (0 <= v · v). split; nra.
Qed.

(* The determinant of the Gram matrix of three vectors is not negative. *)
Lemma gram u v w : 0 < w · w ->
  0 <= u · u * v · v * w · w + 2 * u · v * u · w * v · w
       - u · u * (v · w) ^ 2 - v · v * (u · w) ^ 2 - w · w * (u · v) ^ 2.
Proof.
  intros. apply Rmult_le_reg_l with ((w · w) ^ 3); [positive |].
  follows_from (cauchy_squared (w · w ⊙ u ⊖ u · w ⊙ w) (w · w ⊙ v ⊖ v · w ⊙ w)).
Qed.

Lemma length_of_a_sum u v t P p Q q : 0 < P -> 0 < Q -> u · u <= P * p -> v · v <= Q * q ->
  (u ⊕ t ⊙ v) · (u ⊕ t ⊙ v) <= (P + Q) * (p + t * t * q).
Proof.
  intros HP HQ Hu Hv. apply Rmult_le_reg_l with (P * Q); [positive |].
  multiply Hu by (Q * (P + Q)). multiply Hv by (t * t * (P * (P + Q))).
  follows_from (dot_nonnegative (Q ⊙ u ⊖ P * t ⊙ v)).
Qed.
End Inequalities.
