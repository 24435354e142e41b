using LineController.Core.Model;

namespace LineController.Core.Policies;

/// <summary>
/// Every machine loads whenever it can. Push is the absence of control, so it is the one policy that other code asks
/// for by name: under it the twin needs no controller, a plant needs no demand, and nothing guards against deadlock.
/// </summary>
internal sealed class PushPolicy : PolicyRule
{
    public override Policy Policy => Policy.Push;

    public override string Name => "push";

    public override PolicyTables Tables => PolicyTables.None;

    public override OperationLimits LimitsOf(Operation operation, Layout layout, ControlSettings settings) =>
        OperationLimits.None;

    public override ControlSettings FirstGuess(Layout layout, IReadOnlyDictionary<string, double> estimate) =>
        layout.Plant.Control;

    public override IEnumerable<Refinement> RefinementsFor(Layout layout) => [];

    public override TuningParameters TuningParametersFor(Layout layout) =>
        throw new InvalidOperationException("Push has nothing to tune.");
}
