(* The paper's theorems, and the rate of the whole algorithm. *)
From Coq Require Import Classical Wf_nat.
From Scalcg Require Export Steps.
Set Default Proof Using "All".  (* A lemma takes every hypothesis of its section above it. *)

(** * Descent *)

Theorem scalings_are_positive : Statements.scalings_are_positive.
Proof.
  intros run k step down. rewrite !norm_positive.
  repeat split; auto using d_is_not_null, s_is_not_null, pair_is_curved;
    apply (theta_is_positive step down); [now left | now right].
Qed.

Theorem theorem_1 : Statements.theorem_1.
Proof.
  intros run k theta step down Htheta nonzero. pose proof (pair_is_curved step down) as curved.
  rewrite direction_18_is_one_update by trivial. apply norm_positive in nonzero.
  destruct (update_descends _ (g (S k)) _ _ curved (fun z => gradient_descends theta z Htheta))
    as [[_ strict] bound]. split; auto.
Qed.

Theorem scalcg_goes_downhill : Statements.scalcg_goes_downhill.
Proof.
  intros run theta stored k. induction k as [k IH] using lt_wf_ind.
  intros (scaling & pair & steps) nonzero kind.
  assert (earlier : forall j, (j < k)%nat -> 0 < y j · s j /\ 0 < theta j).
  { intros j Hj. destruct (steps j Hj) as [step kind_j].
    enough (down : downhill j)
      by exact (conj (pair_is_curved step down) (theta_is_positive step down theta scaling)).
    apply IH; trivial; [| apply step]. do 2 (split; [trivial |]). intros. apply steps. lia. }
  apply norm_positive in nonzero.
  enough (descent : descends (g k) (d k)) by now apply descent.
  destruct kind as [(t & Ht & ->) | [(j & -> & ->) | (j & r & -> & Hr & ->)]].
  - now apply gradient_descends.
  - destruct (earlier j) as [curved Htheta]; [lia |]. rewrite direction_18_is_one_update by trivial.
    apply update_descends; trivial. intro. now apply gradient_descends.
  - assert (stored r < S j)%nat by (destruct pair as [-> | ->]; unfold as_in_28, as_in_step_7; lia).
    rewrite direction_31_is_two_updates by (apply earlier; lia).
    do 2 (apply update_descends; [apply earlier; lia | intro]). apply gradient_descends, earlier. lia.
Qed.

(** * The bounds on (18) and (31) *)

Definition sound {run : Run} k := wolfe_step k /\ downhill k /\ in_level_set (x k).

Lemma scalcg_is_sound {run : Run} N k : scalcg_steps N -> (k < N)%nat -> sound k.
Proof.
  intros (theta & stored & scaling & pair & steps) Hk.
  assert (down : forall j, (j < N)%nat -> downhill j).
  { intros j Hj. apply (scalcg_goes_downhill run theta stored); try now apply steps.
    do 2 (split; [trivial |]). intros. apply steps. lia. }
  split; [now apply steps |]. split; [now apply down |].
  apply all_inside. intros. split; [apply steps | apply down]; lia.
Qed.

Section Convex.
Context {run : Run} {mu L : R} (H39 : assumption_39 mu) (H40 : assumption_40 L).

Lemma one_update k theta C z : sound k -> 1 / L <= theta <= C ->
  bounded (L + L) (L * (1 / mu) * C + 1 / mu) z (bfgs (scale (- theta)) (s k) (y k) z).
Proof.
  intros (step & down & inside) range. pose proof (proj1 H39). pose proof (proj1 H40). note (0 < 1 / L).
  apply update_is_bounded; try positive; [exact (pair_is_within step down inside H40 H39) |].
  intro. now apply gradient_is_bounded_by.
Qed.

Lemma bounds_of_18 k theta m : sound k -> either_scaling theta -> assumption_39 m ->
  bounded (L + L) (L * (1 / mu) * (1 / m) + 1 / mu) (g (S k)) (direction_18 k (theta k)).
Proof.
  intros Hk scaling Hm. pose proof Hk as (step & down & inside).
  rewrite direction_18_is_one_update by now apply pair_is_curved.
  now apply one_update, (theta_range step down inside H40 Hm).
Qed.

Lemma bounds_of_31 k stored r theta : sound k -> sound stored -> sound r -> either_scaling theta ->
  bounded (L + L + L) (L * (1 / mu) * (L * (1 / mu) * (1 / mu) + 1 / mu) + 1 / mu)
    (g (S k)) (direction_31 k stored (theta r)).
Proof.
  intros (step & down & inside) Hstored (step_r & down_r & inside_r) scaling.
  pose proof (proj1 H39). pose proof (proj1 H40).
  rewrite direction_31_is_two_updates by (apply pair_is_curved; trivial; apply Hstored).
  apply update_is_bounded; try positive; [exact (pair_is_within step down inside H40 H39) |].
  intro. now apply one_update, (theta_range step_r down_r inside_r H40 H39).
Qed.

Lemma length_of_18 k theta m : sound k -> either_scaling theta -> assumption_39 m ->
  ‖direction_18 k (theta k)‖ <= (1 / m + 2 * L / (m * mu) + 1 / mu + L ^ 2 / (m * mu ^ 2)) * ‖g (S k)‖.
Proof.
  intros Hk scaling Hm. pose proof (proj1 H39). pose proof (proj1 H40). pose proof (proj1 Hm).
  eapply bounded_length; [| now apply (bounds_of_18 k theta m)]. split; [positive |].
  replace (2 * L / (m * mu)) with (2 * (L * (1 / mu) * (1 / m))) by (field; lra).
  note (0 < 1 / m + L * (1 / mu) * (1 / m) + L ^ 2 / (m * mu ^ 2)). lra.
Qed.

(** * The whole algorithm *)

Definition secant_squared kappa := 3 * kappa * (1 + kappa + kappa ^ 2).

Lemma scalcg_is_steep N k : scalcg_steps N -> (k < N)%nat -> steep (secant_squared (L / mu)) (g k) (d k).
Proof.
  intros steps Hk. pose proof (fun j => scalcg_is_sound N j steps) as all_sound. pose proof (proj1 H39).
  destruct (all_sound k Hk) as (step & down & inside).
  pose proof (mu_is_at_most_L step down inside H40 H39) as one. unfold secant_squared.
  note (0 <= (L / mu) ^ 2). note (0 <= (L / mu) ^ 3).
  destruct steps as (theta & stored & scaling & pair & steps).
  destruct (steps k Hk) as [_ [(t & Ht & ->) | [(j & -> & ->) | (j & r & -> & Hr & ->)]]].
  - apply bounded_is_steep with (1 / t) t.
    + apply gradient_is_bounded_by; [positive |]. replace (1 / (1 / t)) with t by (field; lra). lra.
    + replace (1 / t * t) with 1 by (field; lra). lra.
  - eapply bounded_is_steep; [apply (bounds_of_18 j theta mu); trivial; apply all_sound; lia | lra].
  - assert (stored r < S j)%nat by (destruct pair as [-> | ->]; unfold as_in_28, as_in_step_7; lia).
    eapply bounded_is_steep; [apply bounds_of_31; trivial; apply all_sound; lia | lra].
Qed.
End Convex.

Theorem lemma_2 : Statements.lemma_2.
Proof.
  intros run mu L k H39 H40 inside step down. pose proof (proj1 H39).
  replace (_ + _) with (1 / mu + 2 * L / (mu * mu) + 1 / mu + L ^ 2 / (mu * mu ^ 2)) by (field; lra).
  apply (length_of_18 H39 H40); [now split | now left | trivial].
Qed.

Theorem lemma_3 : Statements.lemma_3.
Proof.
  intros run m mu L k Hm H39 H40 inside step down.
  apply (length_of_18 H39 H40); [now split | now right | trivial].
Qed.

Theorem linear_rate : Statements.linear_rate.
Proof.
  intros run mu L least N H39 H40 Hleast steps c. pose proof (proj1 H39). pose proof (proj1 H40).
  assert (each : forall k, (k < N)%nat -> 0 < c <= 1 /\ f (x (S k)) - least <= (1 - c) * (f (x k) - least)).
  { intros k Hk. destruct (scalcg_is_sound N k steps Hk) as (step & down & inside).
    replace c with (2 * sigma1 * (1 - sigma2) / (L / mu * secant_squared (L / mu)))
      by (unfold c, rate, secant_squared; f_equal; ring).
    apply (gap_shrinks step down inside H40 H39); [unfold secant_squared; positive | | trivial].
    now apply (scalcg_is_steep H39 H40 N). }
  split; [exact each |]. apply (geometric (fun k => f (x k) - least)).
  intros k Hk. specialize (each k Hk). lra.
Qed.

Theorem linear_rate_of_x : Statements.linear_rate_of_x.
Proof.
  intros run mu L best N H39 H40 lowest steps. pose proof (proj1 H39).
  assert (Hleast : infimum (f best)) by (split; [trivial | intros b below; apply below]).
  destruct (linear_rate run mu L _ N H39 H40 Hleast steps) as [_ gap].
  assert (inside : in_level_set (x N)).
  { apply all_inside. intros k Hk. split; now apply (scalcg_is_sound N k steps). }
  pose proof (distance_to_minimiser H39 H40 best _ lowest inside) as distance.
  rewrite norm_pow2. set (q := _ ^ N) in *.
  replace (q * _) with (2 * (q * (f (x 0) - f best)) / mu) by (field; lra). apply le_div; lra.
Qed.

Lemma endless {run : Run} : (forall N, scalcg_steps N) -> downhill_wolfe_steps.
Proof. intros steps k. split; apply (scalcg_is_sound (S k) k); auto. Qed.

Theorem scalcg_converges : Statements.scalcg_converges.
Proof.
  intros run mu L H39 H40 steps. pose proof (proj1 H39). pose proof (proj1 H40).
  apply (steep_directions_converge L (secant_squared (L / mu)) H40 (bounded_below_if_convex H39 H40)).
  - now apply endless.
  - unfold secant_squared. positive.
  - intro k. apply (scalcg_is_steep H39 H40 (S k)); auto.
Qed.

(** * Theorem 2 is the case in which every step is a restart *)

Lemma restarts_are_steps {run : Run} theta stored N : either_scaling theta -> either_pair stored ->
  restart_steps theta -> (forall k, 0 < ‖g k‖) -> steps_with theta stored N.
Proof.
  intros scaling pair (first & later & steps) nonzero. do 2 (split; [trivial |]).
  intros k _. split; [auto |]. destruct k as [| j].
  - left. exists 1. split; [lra | exact first].
  - right. left. now exists j.
Qed.

Lemma restarts_are_scalcg {run : Run} theta N :
  either_scaling theta -> restart_steps theta -> (forall k, 0 < ‖g k‖) -> scalcg_steps N.
Proof. intros. exists theta, as_in_28. apply restarts_are_steps; trivial. now left. Qed.

Theorem theorem_2 : Statements.theorem_2.
Proof.
  intros run mu L theta H39 H40 scaling steps.
  destruct (classic (exists k, ‖g k‖ = 0)) as [ends | goes_on]; [now left | right].
  apply (scalcg_converges run mu L H39 H40). intro N. apply (restarts_are_scalcg theta); trivial.
  intro k. destruct (sqrt_pos (g k · g k)); [trivial |]. destruct goes_on. now exists k.
Qed.

Theorem series_52 : Statements.series_52.
Proof.
  intros run mu L theta H39 H40 scaling restarts nonzero. pose proof (proj1 H40).
  pose proof (fun N => restarts_are_scalcg theta N scaling restarts nonzero) as steps.
  apply finite_sum_by_comparison with zoutendijk_term ((L + L + 1) ^ 2); [positive | |].
  2: exact (zoutendijk run L H40 (bounded_below_if_convex H39 H40) (endless steps)).
  intro k. destruct (endless steps k) as [_ down]. pose proof (d_is_not_null down). unfold downhill in down.
  assert (slope : g k · g k <= (L + L + 1) * - g k · d k).
  { destruct restarts as (first & later & _), k as [| j].
    - rewrite first. expand. note (0 <= L * g 0 · g 0). lra.
    - destruct (bounds_of_18 H39 H40 j theta mu) as [bound _]; trivial.
      + apply (scalcg_is_sound (S j)); auto.
      + rewrite <- later in bound. lra. }
  unfold zoutendijk_term. replace (‖g k‖ ^ 4) with ((‖g k‖ ^ 2) ^ 2) by ring. rewrite !norm_pow2.
  multiply (pow_incr _ _ 2 (conj (dot_nonnegative _) slope)) by (/ d k · d k). split; [positive | lra].
Qed.
