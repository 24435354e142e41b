using LineController.Core.Model;

namespace LineController.Core.Policies.Refinements;

/// <summary>Campaigns in a fixed sequence, once in each cycle. Its one number is the cycle.</summary>
internal sealed class CampaignsByCycle(ProductWheel wheel) : Refinement
{
    // The shortest cycle would leave no time to make up for a failure.
    private const double MarginOverShortestCycle = 1.1;

    public override RefinementKind Kind => RefinementKind.Campaigns;

    public override int Count => 1;

    public override ControlSettings ApplyTo(ControlSettings settings, IReadOnlyList<double> logFactors) =>
        settings with
        {
            Sequence = settings.Sequence.Count > 0 ? settings.Sequence : wheel.SequenceOfIds,
            Cycle = ToFourDigits(MarginOverShortestCycle * wheel.ShortestCycle * Math.Exp(logFactors[0])),
        };
}
