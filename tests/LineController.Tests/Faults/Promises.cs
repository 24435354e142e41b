using LineController.Core.Live;
using LineController.Service.Journal;
using LineController.Service.Lines;

namespace LineController.Tests.Faults;

/// <summary>What must hold whatever goes wrong, judged by the machines' true counts and the line file's own numbers.</summary>
internal sealed class Promises(Plant plant, FaultyPlc[] plcs, FakeWorld world)
{
    private readonly double demand = plant.Products[0].Demand[0].Rate;
    private readonly HashSet<Decision> sent = [];
    private (long Started, long Finished)[]? before;
    private (long Desk, TimeSpan World) started;

    private long Unknowable => plcs.Sum(plc => plc.Unknowable);

    public void NoteStart(LineDesk desk) => started = (desk.Now, world.Now);

    /// <summary>A report counts as heard once it is in the journal and believed.</summary>
    public void NoteHeard(LineDesk desk, List<(FaultyPlc Plc, MachineStatus Truth)> reports)
    {
        foreach (var (plc, truth) in reports)
        {
            if (truth.Seq > (plc.Heard.Seq ?? 0) && !desk.Line.State.Plcs[Array.IndexOf(plcs, plc)].IsSilent)
                plc.Heard = truth;
        }
    }

    /// <summary>No machine has really loaded more than the demand so far, its hedging point, and what replaces scrap.</summary>
    public void CheckPlan(LineDesk desk)
    {
        Assert.True(desk.Now - started.Desk == (world.Now - started.World).Ticks / 10, "Setting the date has moved the line's time.");
        for (var i = 0; desk.Line.Controller is not null && i < plcs.Length; i++)
        {
            if (Lead(desk, i) > 1.001 + Unknowable)
                Assert.Fail($"M{i + 1} has run ahead of the plan: {Describe(desk)}");
        }
    }

    public void CheckPermit(LineDesk desk, Decision permit)
    {
        var plc = desk.Line.State.Plcs[Array.FindIndex(plcs, own => own.Truth.Machine == permit.Machine)];
        Assert.True(permit.LoadUntil - plc.ShownStarted() is >= 0 and <= 8, $"{permit} is outside the window.");
        sent.Add(permit);
    }

    public void CheckCounts(LineDesk desk)
    {
        if (desk.Line.Controller is null)
            return;
        before ??= [.. desk.Line.State.Plcs.Select(plc => (plc.Jobs[0].Started.Total, plc.Jobs[0].Finished.Total))];
        for (var i = 0; i < plcs.Length; i++)
        {
            if (Missed(desk, i) is { Started: < 0 } or { Finished: < 0 })
                Assert.Fail($"M{i + 1} has had a part counted twice: {Describe(desk)}");
        }
    }

    /// <summary>No part is lost from the counts, and each machine is within a part or two of its hedging point.</summary>
    public bool HasRecovered(LineDesk desk) => plcs.Index().All(plc =>
        Missed(desk, plc.Index) is var (started, finished) && Math.Max(started, finished) <= plc.Item.Unknowable && Lead(desk, plc.Index) >= -1.001 - Unknowable);

    /// <summary>From its first entry, it gives the same decisions again, and they include every permit that was sent.</summary>
    public void CheckJournal(string path)
    {
        using var journal = new JournalReader(path);
        LiveLine? line = null;
        Assert.NotEmpty(sent);
        foreach (var entry in journal.EntriesAfter(0))
        {
            line ??= journal.Begin(entry);
            Assert.True(entry.Decisions.SequenceEqual(line.Apply(entry.At, entry.Input).Decisions), $"Entry {entry.Id} replays differently.");
            sent.ExceptWith(entry.Decisions);
        }
        Assert.True(sent.Count == 0, $"{sent.FirstOrDefault()} was sent, and is not in the journal.");
    }

    public string Describe(LineDesk desk) => $"at {world.Now.TotalSeconds:0.000} s, " + string.Join("; ", plcs.Select((plc, i) =>
        $"M{i + 1} leads by {Lead(desk, i):0.00}, with {Missed(desk, i)} not counted and {plc.Unknowable} unknowable"));

    private (long Started, long Finished) Missed(LineDesk desk, int i) => desk.Line.State.Plcs[i].Jobs[0] is var booked
        ? (plcs[i].Truth.Started!.Value - (booked.Started.Total - before![i].Started), plcs[i].Truth.Finished!.Value - (booked.Finished.Total - before[i].Finished))
        : default;

    private double Lead(LineDesk desk, int i) => plcs[i].Truth.Started!.Value - plcs.Skip(i).Sum(plc => plc.Truth.Scrapped!.Value)
        - demand * (desk.Now - desk.Line.State.BegunAt!.Value) / 1e6 - plant.Control.HedgingPoint[$"M{i + 1}"];
}
