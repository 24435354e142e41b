using LineController.Core.Model;
using LineController.Planning.Tuning;
using static LineController.Cli.Presentation.Formatting;

namespace LineController.Cli.Reports;

/// <summary>
/// Puts into words the settings that do not belong to one operation: campaigns, look-ahead and the bottleneck.
/// </summary>
internal static class RefinementSentences
{
    /// <summary>What is switched on, or null if nothing is.</summary>
    public static string? Of(Plant plant) => Join(SwitchedOn(plant));

    /// <summary>The same for a tuned plant, with what was tried and did not pay.</summary>
    public static string? ChoiceFor(Plant tuned)
    {
        var judged = new Layout(new TuningScope(tuned).ToJudge(tuned));
        var leftOff = tuned
            .Control.Policy.Rule()
            .RefinementsFor(judged)
            .Where(refinement => !refinement.IsIn(tuned.Control))
            .Select(refinement => $"{NameOf(refinement.Kind)} was tried, and did not pay.");
        return Join(SwitchedOn(tuned).Concat(leftOff.Distinct()));
    }

    private static string? Join(IEnumerable<string> sentences) =>
        string.Join(' ', sentences) is { Length: > 0 } text ? text : null;

    private static string NameOf(RefinementKind kind) =>
        kind switch
        {
            RefinementKind.Campaigns => "Deciding campaigns for the whole line",
            RefinementKind.LookAhead => "Building ahead",
            _ => "Releasing by the bottleneck",
        };

    private static IEnumerable<string> SwitchedOn(Plant plant)
    {
        var settings = plant.Control;
        var unit = plant.TimeUnit.Word();
        if (settings.Lot.Count > 0)
        {
            var lots = List(settings.Lot, lot => $"{lot}");
            yield return $"The line changes over to a product once it is a lot behind: {lots}.";
        }
        if (settings.Sequence.Count > 0)
            yield return $"Campaigns follow the sequence {string.Join(", ", settings.Sequence)}.";
        if (settings.Cycle is { } cycle)
            yield return $"A product has at most one campaign in {Number(cycle)} {unit}s.";
        if (settings.LookAhead.Count > 0)
        {
            var paces = List(settings.LookAhead, pace => Number(pace));
            yield return $"The line builds ahead of peaks and planned stops, at this pace per {unit}: {paces}.";
        }
        if (settings.BottleneckWeight > 1)
        {
            yield return $"Releases go by the bottleneck, {settings.Bottleneck}: "
                + $"each part on its way there counts as {Number(settings.BottleneckWeight)}.";
        }
        if (settings.Rope.Count > 0)
        {
            var ropes = List(settings.Rope, rope => $"{rope}");
            yield return $"The drum is {settings.Bottleneck}, and the rope holds this many parts: {ropes}.";
        }

        string List<T>(IReadOnlyDictionary<string, T> byProduct, Func<T, string> format) =>
            plant.Products.Count == 1
                ? format(byProduct.Values.Single())
                : string.Join(", ", byProduct.Select(row => $"{format(row.Value)} for {row.Key}"));
    }
}
