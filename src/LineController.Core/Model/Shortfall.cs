namespace LineController.Core.Model;

/// <summary>Why a plant cannot meet its demand, and what would help.</summary>
/// <param name="Demand">The parts that are wanted per time unit, over all products.</param>
/// <param name="Most">The most parts per time unit that the plant makes as it stands, in the mix of the demand.</param>
/// <param name="HalfWidth">
/// Half the width of the 95% interval of <paramref name="Most"/>, where that comes from the twin. Otherwise null.
/// </param>
/// <param name="Bottleneck">The id of the machine or crew that holds the plant back.</param>
/// <param name="Remedies">Changes that would help, each as a phrase for <see cref="Message"/>.</param>
/// <param name="Unit">The time unit of the rates.</param>
public sealed record Shortfall(
    double Demand,
    double Most,
    double? HalfWidth,
    string Bottleneck,
    IReadOnlyList<string> Remedies,
    TimeUnit Unit
)
{
    private const double SmallestHalfWidthShown = 1e-9;
    private const int MostMachinesNamed = 8;

    /// <summary>All of this in two sentences, for the user.</summary>
    public string Message
    {
        get
        {
            var margin = HalfWidth > SmallestHalfWidthShown ? $" ± {HalfWidth:G2}" : "";
            return $"The line cannot meet its demand of {Demand:G4} per {Unit.Word()}: "
                + $"it makes at most {Most:G4}{margin}, and the bottleneck is {Bottleneck}. "
                + $"What would help: {string.Join("; or ", Remedies)}.";
        }
    }

    /// <summary>The shortfall where some machine is too slow even if it never waits. Otherwise null.</summary>
    internal static Shortfall? OfMachines(Layout layout)
    {
        var capacity = new CapacityAnalysis(layout);
        if (capacity.CoversDemand)
            return null;

        return new Shortfall(
            capacity.Demand.Sum(),
            capacity.TopThroughput,
            HalfWidth: null,
            capacity.BottleneckId,
            [.. capacity.BottleneckCrew is { } crew ? RemediesFor(crew, capacity) : RemediesFor(layout, capacity)],
            layout.Plant.TimeUnit
        );
    }

    private static IEnumerable<string> RemediesFor(Crew crew, CapacityAnalysis capacity)
    {
        yield return $"give {crew.Id} more than its {crew.Size}";
        yield return $"lower the demand by more than {Percent(1 - 1 / capacity.HighestLoad)}";
    }

    private static IEnumerable<string> RemediesFor(Layout layout, CapacityAnalysis capacity)
    {
        var bottleneck = capacity.Bottleneck;
        var load = capacity.Loads.Max();
        var excess = Percent(1 - 1 / load);
        yield return $"cut the cycle time of {bottleneck.Id} by more than {excess}";

        var loadWithoutFailures = load * bottleneck.Availability;
        if (bottleneck.Failures is { } failures && loadWithoutFailures < 1)
        {
            var longestRepair = failures.TimeToFail.Mean * (1 / loadWithoutFailures - 1);
            yield return $"bring its mttr below {longestRepair:G3} {layout.Plant.TimeUnit.Word()}s";
        }

        if (bottleneck.Maintenance.Count > 0)
            yield return "shorten its maintenance, or move it to between shifts";

        var serversNeeded = Math.Floor(load * bottleneck.Servers) + 1;
        yield return $"give it {serversNeeded} servers{NoteOnOtherOverloadedMachines(layout, capacity)}";
        yield return $"lower the demand by more than {excess}";
    }

    private static string NoteOnOtherOverloadedMachines(Layout layout, CapacityAnalysis capacity)
    {
        var overloaded = layout.Machines.Where((_, index) => capacity.Loads[index] >= 1);
        var others = overloaded.Where(machine => machine != capacity.Bottleneck).ToList();
        if (others.Count == 0)
            return "";

        var named = string.Join(", ", others.Take(MostMachinesNamed).Select(machine => machine.Id));
        var rest = others.Count > MostMachinesNamed ? " and others" : "";
        return $" (and likewise for {named}{rest})";
    }

    private static string Percent(double share) => $"{Math.Max(100 * share, 0):0.#}%";
}
