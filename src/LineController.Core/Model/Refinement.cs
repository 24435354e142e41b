using System.Globalization;

namespace LineController.Core.Model;

/// <summary>A further rule that the tuner may add to a policy, with numbers of its own.</summary>
/// <remarks>
/// The search varies the logarithms of factors on the numbers that the formulas give. So zeros are the sound start, and
/// one length of step suits lots, times and paces alike.
/// </remarks>
internal abstract class Refinement
{
    /// <summary>Of several refinements of one kind, a plant can have only one.</summary>
    public abstract RefinementKind Kind { get; }

    /// <summary>How many numbers it has.</summary>
    public abstract int Count { get; }

    /// <summary>True if the policy cannot run without it.</summary>
    public bool IsRequired { get; init; }

    /// <summary>The settings with the rule switched on.</summary>
    /// <param name="logFactors">One for each of its numbers.</param>
    public abstract ControlSettings ApplyTo(ControlSettings settings, IReadOnlyList<double> logFactors);

    /// <summary>True if the settings have a rule of this kind already.</summary>
    public bool IsIn(ControlSettings settings) =>
        Kind switch
        {
            RefinementKind.Campaigns => settings.HasLineCampaigns,
            RefinementKind.LookAhead => settings.LookAhead.Count > 0,
            _ => settings.BottleneckWeight > 1,
        };

    /// <summary>Rounds to the four digits that are worth writing into a line file.</summary>
    protected static double ToFourDigits(double value) =>
        double.Parse(value.ToString("G4", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}

/// <summary>
/// What a <see cref="Refinement"/> is for. The tuner tries them in this order, the largest gain first.
/// </summary>
internal enum RefinementKind
{
    Campaigns,
    LookAhead,
    Bottleneck,
}
