using System.CommandLine;
using LineController.Cli.Reports;
using LineController.Core.Live;
using LineController.Service.Journal;
using LineController.Service.Telemetry;

namespace LineController.Cli.Commands;

internal sealed class ReplayCommand : LinectlCommand
{
    private readonly Argument<string> journal = new("JOURNAL") { Description = "DIR/LINE.db, as 'linectl run' wrote it. It may be in use." };

    public ReplayCommand()
        : base("replay", "Run a journal through the controller again, and compare each decision.")
    {
        Arguments.Add(journal);
        InfluxInputs.AddTo(this);
    }

    protected override async Task<Exit> RunAsync(ParseResult parsed, Output output, CancellationToken cancellation)
    {
        var result = Replay.Check(parsed.GetRequiredValue(journal), cancellation);
        if (parsed.Influx() is { } target)
            await InfluxInputs.SendAsync(target, JournalPoints.OfWhole(parsed.GetRequiredValue(journal), "replay"), cancellation);
        List<Block> blocks = result.Events == 0 ? [] : [new Prose($"From {result.From:u} to {result.To:u}.")];
        if (result.FirstMismatch is { } first)
        {
            blocks.Add(new Prose($"The first is event {first.Event}, at {first.At:u}: {JournalJson.Write(first.Input)}"));
            blocks.Add(new Grid(null, ["", "Machine", "Load until", "Rate", "Seq"], [.. Rows("Recorded", first.Recorded), .. Rows("Replayed", first.Replayed)]));
        }
        var title = $"{result.Line}: {Figures.Count(result.Events, "event")}, {Figures.Count(result.Permits, "permit")}, {result.Mismatches:N0} mismatches";
        output.Show(result, new Report(title, blocks));
        return result.Mismatches == 0 ? Exit.Done : Exit.No;
    }

    private static IEnumerable<string[]> Rows(string source, IReadOnlyList<Decision> decisions) => decisions
        .Select(decision => (string[])[source, decision.Machine, $"{decision.LoadUntil}", Figures.Number(decision.Rate), $"{decision.Seq}"])
        .DefaultIfEmpty([source, "no permit", "", "", ""]);
}
