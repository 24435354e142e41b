using LineController.Core.Model;
using LineController.Planning.Releases.Overloads;
using static LineController.Cli.Presentation.Formatting;
using static LineController.Cli.Presentation.PlainWords;

namespace LineController.Cli.Reports;

/// <summary>Tells of a station that releases or orders overload: when, by how much, and what would help.</summary>
internal static class OverloadSentences
{
    public static string Describe(Overload overload, TimeUnit unit)
    {
        var from = overload.From <= 0 ? "the start" : LengthOfTime(overload.From * unit.Seconds());
        var period = $"from {from} to {LengthOfTime(overload.To * unit.Seconds())}";
        var station = overload.Station;
        var load = Percent(overload.Load);
        var excess = Percent(1 - 1 / overload.Load);
        return overload.Kind switch
        {
            OverloadKind.Lasting =>
                $"The releases overload {station}: {period} they take {load} of its time, so its queue keeps growing. "
                    + $"Release at least {excess} less, or add capacity at {station}.",
            OverloadKind.Peak => $"The releases overload {station} for a while: {period} they take {load} of its time. "
                + $"Move {excess} of them to before or after that, or expect a queue.",
            _ => $"The orders overload {station}: those that are released and due {period} take {load} of its time. "
                + $"Give {excess} of that work a later due time, or add capacity at {station}.",
        };
    }
}
