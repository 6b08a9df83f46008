(* What a BFGS update does to a direction. (18) makes one update, and (31) two. *)
From Scalcg Require Export Formulas.

Section Updates.
Context {V : Space}.
Implicit Types g s y e d : vector.

(* d = -Hg meets the first if H is positive definite, and the second if the eigenvalues of H lie
   between 1 / M and C. *)
Definition descends g d := g · d <= 0 /\ (0 < g · g -> g · d < 0).
Definition bounded M C g d := g · g <= M * - g · d /\ d · d <= C * - g · d.
Definition pair_within A B s y := 0 < y · s /\ y · y <= A * y · s /\ s · s <= B * y · s.

Lemma slope_after_update g s y e : 0 < y · s ->
  g · updated g s y e = remainder g s y · e - share g s y * share g s y * y · s.
Proof. intros. unfold updated, projected, remainder, share. expand. field. lra. Qed.

Lemma gradient_descends theta g : 0 < theta -> descends g (- theta ⊙ g).
Proof. intros. note (0 <= g · g). unfold descends. expand. split; nra. Qed.

Lemma update_descends minus_H g s y : 0 < y · s -> (forall z, descends z (minus_H z)) ->
  descends g (bfgs minus_H s y g) /\ g · bfgs minus_H s y g <= - (g · s) ^ 2 / y · s.
Proof.
  intros curved old. destruct (old (remainder g s y)) as [weak strict].
  unfold descends, bfgs. rewrite slope_after_update by trivial. set (e := minus_H _) in *.
  replace (- (g · s) ^ 2 / y · s) with (- (share g s y * share g s y * y · s)) by (unfold share; field; lra).
  note (0 <= share g s y * share g s y * y · s). repeat split; try lra. intros nonzero.
  destruct (Req_dec (share g s y) 0) as [none | some].
  - enough (0 < remainder g s y · remainder g s y) by lra. unfold remainder. rewrite none. expand. lra.
  - assert (0 < share g s y * share g s y) by nra. note (0 < share g s y * share g s y * y · s). lra.
Qed.

Lemma gradient_is_bounded_by theta M C g : 0 < M -> 1 / M <= theta <= C -> bounded M C g (- theta ⊙ g).
Proof.
  intros HM [low high]. note (0 < 1 / M). assert (M * (1 / M) = 1) by (field; lra).
  assert (one : 1 <= M * theta) by nra. multiply one by (g · g). multiply high by (theta * g · g).
  unfold bounded. expand. lra.
Qed.

Lemma projection_is_bounded A B s y e : pair_within A B s y ->
  projected s y e · projected s y e <= A * B * e · e.
Proof.
  intros (curved & HA & HB). destruct (not_null y s) as [long_y long_s]; [lra |].
  assert (product : y · y * s · s <= A * y · s * (B * y · s)) by (apply Rmult_le_compat; lra).
  multiply product by (e · e). note (0 <= y · y * (e · s) ^ 2).
  apply Rmult_le_reg_l with ((y · s) ^ 2); [positive |].
  replace ((y · s) ^ 2 * projected s y e · projected s y e)
    with ((y · s) ^ 2 * e · e - 2 * y · s * y · e * e · s + (y · e) ^ 2 * s · s)
    by (unfold projected; expand; field; lra).
  generalize (gram e s y long_y). rewrite (dot_symmetric s y), (dot_symmetric e y). lra.
Qed.

Lemma update_is_bounded minus_H M C A B g s y : 0 < M -> 0 < C -> 0 < A -> 0 < B ->
  pair_within A B s y -> (forall z, bounded M C z (minus_H z)) ->
  bounded (M + A) (A * B * C + B) g (bfgs minus_H s y g).
Proof.
  intros HM HC HA HB pair old. destruct (old (remainder g s y)) as [steep short].
  unfold bounded, bfgs. set (e := minus_H _) in *. pose proof (projection_is_bounded A B s y e pair).
  destruct pair as (curved & small_y & small_s). rewrite slope_after_update by trivial. split.
  - pose proof (length_of_a_sum _ y (share g s y) _ _ _ _ HM HA steep small_y) as sum.
    replace (remainder g s y ⊕ share g s y ⊙ y) with g in sum by (unfold remainder; same_vector). lra.
  - eapply Rle_trans; [apply (length_of_a_sum _ _ _ (A * B * C) (- remainder g s y · e) B (y · s)) |];
      try positive. multiply short by (A * B). lra.
Qed.

Lemma bounded_length M C K g d : 0 <= C <= K -> bounded M C g d -> ‖d‖ <= K * ‖g‖.
Proof.
  intros [HC HK] [_ short]. rewrite <- norm_squared in short. multiply HK by (‖g‖).
  multiply (proj1 (cauchy g d)) by C. note (0 <= ‖d‖). note (0 <= C * ‖g‖).
  enough (‖d‖ <= C * ‖g‖) by lra. set (top := C * ‖g‖) in *.
  assert (‖d‖ * ‖d‖ <= top * ‖d‖) by (unfold top; lra). clearbody top. nra.
Qed.

(* The squared cosine of the angle between d and -g is at least 1 / N. *)
Definition steep N g d := g · g * d · d <= N * (g · d) ^ 2.

Lemma bounded_is_steep M C N g d : bounded M C g d -> M * C <= N -> steep N g d.
Proof.
  intros [slope length] HN. multiply HN by ((g · d) ^ 2).
  generalize (Rmult_le_compat _ _ _ _ (dot_nonnegative g) (dot_nonnegative d) slope length). unfold steep. lra.
Qed.
End Updates.
