(* Printed by running scalcg.formulas. Do not edit it: run `nox -s prove -- --export`.
   `gs step` is step.gs, and `Rgt_dec a b` asks whether a > b. A fraction over a power of 2 is the
   exact value of a float in the code, such as the floor that keeps delta above 0. *)
From Coq Require Import Reals.
Local Open Scope R_scope.

Record Step := {
  gg : R; gs : R; gy : R; ss : R; ys : R; yy : R; alpha : R; dd : R; f : R; f_old : R; gg_old : R;
      gd_old : R; g_sr : R; g_yr : R; y_sr : R; y_yr : R; yr_sr : R; yr_yr : R;
}.

Record Direction := {
  on_g : R; on_s : R; on_y : R; on_sr : R; on_yr : R;
}.

(* scalcg.formulas.directions.memoryless_bfgs *)
Definition restart_direction (step : Step) (theta : R) : Direction :=
  {|
    on_g := - theta;
    on_s := - ((1 + theta * yy step / ys step) * gs step / ys step - theta * gy step / ys step);
    on_y := - (- theta * gs step / ys step);
    on_sr := 0;
    on_yr := 0;
  |}.

(* scalcg.formulas.directions.double_update *)
Definition standard_direction (step : Step) (theta : R) : Direction :=
  {|
    on_g := - theta;
    on_s := (theta * gy step + ((1 + theta * yr_yr step / yr_sr step) * y_sr step / yr_sr step -
        theta * y_yr step / yr_sr step) * g_sr step + - theta * y_sr step / yr_sr step * g_yr step)
        / ys step - (1 + (theta * yy step + ((1 + theta * yr_yr step / yr_sr step) * y_sr step /
        yr_sr step - theta * y_yr step / yr_sr step) * y_sr step + - theta * y_sr step / yr_sr step
        * y_yr step) / ys step) * (gs step / ys step);
    on_y := gs step / ys step * theta;
    on_sr := gs step / ys step * ((1 + theta * yr_yr step / yr_sr step) * y_sr step / yr_sr step -
        theta * y_yr step / yr_sr step) - ((1 + theta * yr_yr step / yr_sr step) * g_sr step /
        yr_sr step - theta * g_yr step / yr_sr step);
    on_yr := gs step / ys step * (- theta * y_sr step / yr_sr step) - - theta * g_sr step / yr_sr
        step;
  |}.

(* scalcg.formulas.scaling.spectral *)
Definition spectral (step : Step) : R :=
  ss step / ys step.

(* scalcg.formulas.scaling.anticipative *)
Definition anticipative (step : Step) : R :=
  if Rgt_dec (2 * (f step - f_old step - alpha step * gd_old step) / ss step) 0 then
    1 / (2 * (f step - f_old step - alpha step * gd_old step) / ss step)
  else
    if Rlt_dec (Rabs (f step)) (1 / 2 ^ 1022) then
      1 / (11258999 / 2 ^ 1071 / (dd step * (alpha step - (f_old step - f step + alpha step *
          gd_old step + 11258999 / 2 ^ 1072) / gd_old step) * (alpha step - (f_old step - f step +
          alpha step * gd_old step + 11258999 / 2 ^ 1072) / gd_old step)))
    else
      1 / (2 * (Rabs (f step) / 100000000) / (dd step * (alpha step - (f_old step - f step + alpha
          step * gd_old step + Rabs (f step) / 100000000) / gd_old step) * (alpha step - (f_old
          step - f step + alpha step * gd_old step + Rabs (f step) / 100000000) / gd_old step))).

(* scalcg.formulas.wolfe.sufficient_decrease *)
Definition sufficient_decrease (f0 slope0 alpha f sigma1 : R) : Prop :=
  f - f0 <= sigma1 * alpha * slope0.

(* scalcg.formulas.wolfe.curvature *)
Definition curvature (slope0 slope sigma2 : R) : Prop :=
  slope >= sigma2 * slope0.

(* scalcg.formulas.wolfe.strong_curvature *)
Definition strong_curvature (slope0 slope sigma2 : R) : Prop :=
  Rabs slope <= - sigma2 * slope0.
