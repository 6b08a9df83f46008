(* What (39) and (40) on the level set imply of f: mean value inequalities, and a lower bound. *)
From Scalcg Require Export Vectors.
Set Default Proof Using "All".  (* A lemma takes every hypothesis of its section above it. *)

Section Function.
Context {run : Run}.

Lemma along u v : has_derivative (fun t => f (u ⊕ t ⊙ v)) (fun t => grad (u ⊕ t ⊙ v) · v).
Proof. intro t. apply differentiable. Qed.

Lemma at_0 u v : u ⊕ 0 ⊙ v = u.
Proof. same_vector. Qed.

Lemma at_1 u v : u ⊕ 1 ⊙ (v ⊖ u) = v.
Proof. same_vector. Qed.

Lemma null_step u v t : 0 = v · v -> u ⊕ t ⊙ v = u.
Proof.
  intros null. apply dot_separates. intro w. expand.
  destruct (Req_dec (v · w) 0) as [-> | skew]; [ring | apply not_null in skew; lra].
Qed.

Lemma between u v a b : u ⊕ b ⊙ v ⊖ (u ⊕ a ⊙ v) = (b - a) ⊙ v.
Proof. same_vector. Qed.

Lemma starts_in_level_set : in_level_set (x 0).
Proof. apply Rle_refl. Qed.

Lemma infimum_exists : (exists b, lower_bound b) -> exists least, infimum least.
Proof.
  intros some. destruct (completeness lower_bound) as [least [upper lowest]]; trivial.
  - exists (f (x 0)). intros b below. apply below.
  - exists least. split; [| exact upper]. intro u. apply lowest. intros b below. apply below.
Qed.

Lemma only_the_level_set_matters b : (forall u, in_level_set u -> b <= f u) -> lower_bound b.
Proof.
  intros inside u. destruct (Rle_dec (f u) (f (x 0))); [now apply inside |].
  specialize (inside _ starts_in_level_set). lra.
Qed.

(** * With (40) alone *)

Section Lipschitz.
Context {L : R} (H40 : assumption_40 L).

Lemma slope_changes_slowly u v w a b : a <= b -> in_level_set (u ⊕ a ⊙ v) -> in_level_set (u ⊕ b ⊙ v) ->
  grad (u ⊕ b ⊙ v) · w - grad (u ⊕ a ⊙ v) · w <= L * (b - a) * ‖v‖ * ‖w‖.
Proof.
  intros ab Ha Hb. pose proof (proj2 H40 _ _ Hb Ha) as near. rewrite between, norm_scaled in near by lra.
  multiply near by (‖w‖). follows_from (cauchy (grad (u ⊕ b ⊙ v) ⊖ grad (u ⊕ a ⊙ v)) w).
Qed.

Lemma gradient_is_bounded : bounded_level_set -> exists G, forall u, in_level_set u -> ‖grad u‖ <= G.
Proof.
  intros [radius within]. destruct H40 as [HL near]. pose proof starts_in_level_set as H0.
  exists (‖grad (x 0)‖ + L * (2 * radius)). intros u Hu.
  replace (grad u) with (grad (x 0) ⊕ (grad u ⊖ grad (x 0))) by same_vector.
  eapply Rle_trans; [apply triangle |]. specialize (near _ _ Hu H0).
  multiply (triangle_minus u (x 0)) by L. multiply (within _ Hu) by L. multiply (within _ H0) by L. lra.
Qed.

(* On the way from x_0 to u, f cannot fall faster than the bound on its gradient allows. *)
Lemma bounded_below_if_bounded : bounded_level_set -> exists b, lower_bound b.
Proof.
  intros bounded. destruct (gradient_is_bounded bounded) as [G steepest], bounded as [radius within].
  pose proof starts_in_level_set as H0. set (K := G * (2 * radius) + 1).
  exists (f (x 0) - K). apply only_the_level_set_matters. intros u Hu. set (v := u ⊖ x 0).
  assert (slope : forall w, in_level_set w -> 0 <= ‖grad w‖ * ‖v‖ <= K - 1).
  { intros w Hw. split; [positive |]. replace (K - 1) with (G * (2 * radius)) by (unfold K; ring).
    apply Rmult_le_compat; [positive | positive | now apply steepest |].
    generalize (triangle_minus u (x 0)) (within _ Hu) (within _ H0). fold v. lra. }
  destruct (lowest_point _ _ 0 1 (plus_parabola _ _ K 0 (along (x 0) v)) Rle_0_1)
    as (t & Ht & below_start & below_end & no_way_back & _).
  rewrite at_0 in below_start. unfold v in below_end at 2. rewrite at_1 in below_end.
  assert (inside : in_level_set (x 0 ⊕ t ⊙ v)) by (specialize (slope _ H0); unfold in_level_set; nra).
  assert (t = 0) as ->.
  { generalize (slope _ inside) (cauchy (grad (x 0 ⊕ t ⊙ v)) v). clear - Ht no_way_back. nra. }
  rewrite at_0 in below_end. lra.
Qed.
End Lipschitz.

(** * With (39) alone *)

Section Monotone.
Context {mu : R} (H39 : assumption_39 mu).

Lemma slope_rises u v a b : a < b -> in_level_set (u ⊕ a ⊙ v) -> in_level_set (u ⊕ b ⊙ v) ->
  mu * (b - a) * v · v <= grad (u ⊕ b ⊙ v) · v - grad (u ⊕ a ⊙ v) · v.
Proof.
  intros ab Ha Hb. pose proof (proj2 H39 _ _ Hb Ha) as rise. rewrite between, norm_pow2 in rise.
  apply Rmult_le_reg_l with (b - a); [lra | follows_from rise].
Qed.

(* A peak above the level would have a valley on each side. The slope would not rise from the
   first valley to the second, although both are in the level set. *)
Lemma level_set_is_convex u v t : in_level_set u -> in_level_set v -> 0 <= t <= 1 ->
  in_level_set (u ⊕ t ⊙ (v ⊖ u)).
Proof.
  intros Hu Hv Ht. rewrite <- (at_1 u v) in Hv. set (w := v ⊖ u) in *. clearbody w.
  destruct (dot_nonnegative w) as [apart | same]; [| now rewrite null_step].
  unfold in_level_set in *. apply Rnot_lt_le. intros peak. pose proof (proj1 H39) as Hmu.
  destruct (lowest_point _ _ 0 t (along u w)) as (a & Ha & low_a & _ & _ & climbs); [lra |].
  destruct (lowest_point _ _ t 1 (along u w)) as (b & Hb & _ & low_b & falls & _); [lra |].
  rewrite at_0 in low_a. assert (a <> t /\ b <> t) by (split; intros ->; lra).
  assert (order : a < t < b) by lra. note (0 < mu * (b - a) * w · w).
  assert (signs : grad (u ⊕ b ⊙ w) · w <= 0 <= grad (u ⊕ a ⊙ w) · w) by (clear - order climbs falls; nra).
  enough (mu * (b - a) * w · w <= grad (u ⊕ b ⊙ w) · w - grad (u ⊕ a ⊙ w) · w) by lra.
  apply slope_rises; unfold in_level_set; lra.
Qed.
End Monotone.

(** * With both *)

Context {mu L : R} (H39 : assumption_39 mu) (H40 : assumption_40 L).

Lemma taylor u v : in_level_set u -> in_level_set v ->
  mu * (v ⊖ u) · (v ⊖ u) <= 2 * (f v - f u - grad u · (v ⊖ u)) <= L * (v ⊖ u) · (v ⊖ u).
Proof.
  intros Hu Hv. pose proof (fun t => level_set_is_convex H39 u v t Hu Hv) as inside.
  pose proof (fun least most => taylor_on_a_line _ _ least most (along u (v ⊖ u))) as line.
  cbv beta in line. rewrite at_0, at_1 in line. apply line. intros t Ht.
  pose proof (inside 0 ltac:(lra)) as H0. pose proof (inside t ltac:(lra)) as H1.
  generalize (slope_rises H39 _ _ 0 t ltac:(lra) H0 H1).
  generalize (slope_changes_slowly H40 _ _ (v ⊖ u) 0 t ltac:(lra) H0 H1).
  rewrite at_0, <- norm_squared. lra.
Qed.

Lemma gradient_bounds_the_gap u : in_level_set u -> lower_bound (f u - grad u · grad u / (2 * mu)).
Proof.
  intros Hu. pose proof (proj1 H39) as Hmu. apply only_the_level_set_matters. intros v Hv.
  enough (f u - f v <= grad u · grad u / (2 * mu)) by lra. apply le_div; [lra |].
  destruct (taylor u v Hu Hv) as [above _]. set (w := v ⊖ u) in *. clearbody w. multiply above by mu.
  follows_from (dot_nonnegative (grad u ⊕ mu ⊙ w)).
Qed.

Lemma bounded_below_if_convex : exists b, lower_bound b.
Proof. eexists. apply gradient_bounds_the_gap, starts_in_level_set. Qed.

Lemma level_set_is_bounded : bounded_level_set.
Proof.
  pose proof (proj1 H39) as Hmu. exists (‖x 0‖ + 2 * ‖grad (x 0)‖ / mu). intros u Hu.
  destruct (taylor _ u starts_in_level_set Hu) as [above _]. rewrite <- norm_squared in above.
  replace u with (x 0 ⊕ (u ⊖ x 0)) by same_vector. set (w := u ⊖ x 0) in *.
  enough (‖w‖ <= 2 * ‖grad (x 0)‖ / mu) by (generalize (triangle (x 0) w); lra).
  apply le_div; [lra |]. destruct (cauchy (grad (x 0)) w) as [slope _]. unfold in_level_set in Hu.
  note (0 <= ‖w‖). note (0 <= ‖grad (x 0)‖). nra.
Qed.

Lemma distance_to_minimiser best u : lower_bound (f best) -> in_level_set u ->
  mu * (u ⊖ best) · (u ⊖ best) <= 2 * (f u - f best).
Proof.
  intros lowest Hu. destruct (taylor best u (lowest _) Hu) as [above _].
  enough (0 <= grad best · (u ⊖ best)) by lra. apply Rnot_lt_le. intros down.
  destruct (goes_down _ _ 0 1 (along best (u ⊖ best))) as (e & _ & lower); rewrite at_0 in *; [lra |].
  apply (Rlt_not_le _ _ lower), lowest.
Qed.

(** ** y'y <= L y's

   The usual proof visits points that may lie outside the level set. So we prove an inequality that
   is linear in y, first on short pieces of the step, where there is room, and then add them up. *)

Lemma with_room u v w : in_level_set u -> in_level_set v -> in_level_set (u ⊕ w) -> in_level_set (v ⊖ w) ->
  (grad v ⊖ grad u) · (2 ⊙ w ⊖ (v ⊖ u)) <= L * w · w.
Proof.
  intros Hu Hv Hu' Hv'. pose proof (proj1 H39) as Hmu.
  note (0 <= mu * (v ⊖ w ⊖ u) · (v ⊖ w ⊖ u)). note (0 <= mu * (u ⊕ w ⊖ v) · (u ⊕ w ⊖ v)).
  generalize (proj1 (taylor _ _ Hu Hv')) (proj1 (taylor _ _ Hv Hu')).
  generalize (proj2 (taylor _ _ Hu Hu')) (proj2 (taylor _ _ Hv Hv')).
  replace (u ⊕ w ⊖ u) with w by same_vector. replace (v ⊖ w ⊖ v) with (-1 ⊙ w) by same_vector.
  set (p := (v ⊖ w ⊖ u) · _) in *. set (q := (u ⊕ w ⊖ v) · _) in *. expand. lra.
Qed.

Lemma below_the_level u v w : f u < f (x 0) -> f v < f (x 0) ->
  (grad v ⊖ grad u) · (2 ⊙ w ⊖ (v ⊖ u)) <= L * w · w.
Proof.
  intros Hu Hv.
  destruct (stays_below _ _ 0 (f (x 0)) (along u w)) as (a & Ha & near_u); [now rewrite at_0 |].
  destruct (stays_below _ _ 0 (f (x 0)) (along v w)) as (b & Hb & near_v); [now rewrite at_0 |].
  pose proof (Rmin_l a b). pose proof (Rmin_r a b).
  assert (tube : forall t h p, 0 <= t <= 1 -> - Rmin a b < h < Rmin a b ->
            p = u ⊕ t ⊙ (v ⊖ u) ⊕ h ⊙ w -> in_level_set p).
  { intros t h p Ht Hh ->. replace (_ ⊕ h ⊙ w)
      with (u ⊕ (0 + h) ⊙ w ⊕ t ⊙ (v ⊕ (0 + h) ⊙ w ⊖ (u ⊕ (0 + h) ⊙ w))) by same_vector.
    apply (level_set_is_convex H39); [left; apply near_u | left; apply near_v |]; lra. }
  set (slope t := grad (u ⊕ t ⊙ (v ⊖ u)) · (2 ⊙ w ⊖ (v ⊖ u))).
  enough (total : slope 1 - slope 0 <= L * w · w).
  { unfold slope in total. rewrite at_0, at_1 in total. follows_from total. }
  apply rise_by_pieces with (Rmin a b); [now apply Rmin_pos |]. intros t h Ht Hh Hth.
  set (p := u ⊕ t ⊙ (v ⊖ u)). set (q := u ⊕ (t + h) ⊙ (v ⊖ u)).
  assert (piece : (grad q ⊖ grad p) · (2 ⊙ (h ⊙ w) ⊖ (q ⊖ p)) <= L * (h ⊙ w) · (h ⊙ w)).
  { apply with_room;
      [apply (tube t 0) | apply (tube (t + h) 0) | apply (tube t h) | apply (tube (t + h) (- h))];
      try lra; unfold p, q; same_vector. }
  apply Rmult_le_reg_l with h; [lra |]. unfold slope, p, q in *. follows_from piece.
Qed.

Lemma strictly_convex u v t : in_level_set u -> in_level_set v -> 0 < (v ⊖ u) · (v ⊖ u) -> 0 < t < 1 ->
  f (u ⊕ t ⊙ (v ⊖ u)) < f (x 0).
Proof.
  intros Hu Hv apart Ht. pose proof (proj1 H39) as Hmu.
  pose proof (level_set_is_convex H39 u v t Hu Hv ltac:(lra)) as Hp.
  destruct (taylor _ u Hp Hu) as [back _], (taylor _ v Hp Hv) as [forth _].
  assert (bend : 0 < mu * t * (1 - t) * (v ⊖ u) · (v ⊖ u)) by positive. unfold in_level_set in Hu, Hv.
  multiply Hu by (1 - t). multiply Hv by t. revert bend.
  generalize (Rmult_le_compat_l (1 - t) _ _ ltac:(lra) back) (Rmult_le_compat_l t _ _ ltac:(lra) forth).
  expand. lra.
Qed.

Lemma cocoercive u v : in_level_set u -> in_level_set v -> 0 < (v ⊖ u) · (v ⊖ u) ->
  (grad v ⊖ grad u) · (grad v ⊖ grad u) <= L * (grad v ⊖ grad u) · (v ⊖ u).
Proof.
  intros Hu Hv apart. pose proof (proj1 H40) as HL.
  enough (linear : forall w, (grad v ⊖ grad u) · (2 ⊙ w ⊖ (v ⊖ u)) <= L * w · w).
  { set (change := grad v ⊖ grad u) in *. set (step := v ⊖ u) in *. clearbody change step.
    specialize (linear (/ L ⊙ change)). apply (Rmult_le_compat_l L) in linear; [| lra].
    revert linear. expand. intro linear. field_simplify in linear; lra. }
  intro w. set (z := 2 ⊙ w ⊖ (v ⊖ u)). apply le_of_nearly with (2 * L * ‖v ⊖ u‖ * ‖z‖). intros e He.
  pose proof (fun t => level_set_is_convex H39 u v t Hu Hv) as inside.
  assert (middle : grad (u ⊕ (1 - e) ⊙ (v ⊖ u)) · z - grad (u ⊕ e ⊙ (v ⊖ u)) · z <= L * (1 - 2 * e) * w · w).
  { apply Rmult_le_reg_l with (1 - 2 * e); [lra |]. unfold z.
    follows_from (below_the_level _ _ ((1 - 2 * e) ⊙ w)
      (strictly_convex u v e Hu Hv apart ltac:(lra)) (strictly_convex u v (1 - e) Hu Hv apart ltac:(lra))). }
  assert (ends := fun a b => slope_changes_slowly H40 u (v ⊖ u) z a b).
  generalize (ends 0 e ltac:(lra) (inside 0 ltac:(lra)) (inside e ltac:(lra))).
  generalize (ends (1 - e) 1 ltac:(lra) (inside (1 - e) ltac:(lra)) (inside 1 ltac:(lra))).
  rewrite at_0, at_1, dot_additive, dot_homogeneous. note (0 <= L * e * w · w). lra.
Qed.
End Function.

Theorem taylor_bounds : Statements.taylor_bounds.
Proof.
  intros run u v least most bends. generalize (taylor_on_a_line _ _ least most (along u v)).
  cbv beta. rewrite at_0. replace (u ⊕ 1 ⊙ v) with (u ⊕ v) by same_vector.
  intros line. lapply line; [lra |]. intros t Ht. follows_from (bends t Ht).
Qed.

Theorem mean_value_inequalities : Statements.mean_value_inequalities.
Proof.
  intros run mu L u v H39 H40 Hu Hv. split; [intro; now apply (level_set_is_convex H39) |].
  rewrite norm_pow2. generalize (taylor H39 H40 u v Hu Hv). lra.
Qed.

Theorem f_is_bounded_below : Statements.f_is_bounded_below.
Proof.
  intros run L H40 [[mu H39] | bounded]; apply infimum_exists.
  - exact (bounded_below_if_convex H39 H40).
  - exact (bounded_below_if_bounded H40 bounded).
Qed.

Theorem convex_is_smooth : Statements.convex_is_smooth.
Proof. intros run mu L H39 H40. exact (level_set_is_bounded H39 H40). Qed.
