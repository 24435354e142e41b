using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Twin.Histories;
using LineController.Twin.Replay;
using LineController.Twin.Simulation;

namespace LineController.Service.Replays;

/// <summary>Builds a <see cref="Recording"/> from journal entries, from the first at which control had begun.</summary>
internal sealed class RecordingBuilder
{
    private readonly Layout layout;
    private readonly TimeRange span;
    private readonly PlantState startState;
    private readonly double startTime;
    private readonly long[] deliveredAtStart;
    private readonly long finishedAtStart;
    private readonly List<MachineRecorder> machines;
    private readonly ControlRecorder control;
    private readonly List<RecordedState> samples = [];
    private readonly SortedSet<string> caveats = new(StringComparer.Ordinal);

    private bool hasBeenRestructured;

    /// <param name="line">The line at the start of the span. Control must have begun.</param>
    public RecordingBuilder(LiveLine line, TimeRange span)
    {
        this.span = span;
        var controller = line.Controller!;
        layout = line.Layout;
        startState = PlantState.Of(controller);
        startTime = controller.Now;
        deliveredAtStart = [.. layout.Plant.Products.Select((_, product) => controller.Delivered(product))];
        finishedAtStart = LineView.Of(line).Finished;
        machines = [.. layout.Machines.Select((_, machine) => new MachineRecorder(line, machine))];
        control = new ControlRecorder(line);

        var partsInPlant = startState.Waiting.Sum() + startState.InWork.Sum();
        var hasStartedWork = deliveredAtStart.Sum() > 0 || partsInPlant > 0;
        if (layout.Orders.Entries.Count > 0 && hasStartedWork)
            Obstacle = "The plant works from orders, and some had been started when the range begins.";
    }

    /// <summary>Why a what-if cannot be run over the recording, or null if it can.</summary>
    public string? Obstacle { get; private set; }

    public void Add(ReplayedEntry replayed)
    {
        if (replayed.Entry.Input is Configured && Restructuring.IsNeeded(layout, replayed.Line.Layout))
            FollowRestructuring(replayed);

        foreach (var machine in machines)
            machine.Record(replayed);

        if (replayed.Entry.Input is OrderInput || (samples.Count == 0 && HasOrdersBeyondFile(replayed.Line)))
            Obstacle = "The line had orders that its line file does not list. 'linectl orders' studies those.";
        if (Array.Exists(replayed.Line.State.Plcs, plc => plc.Presumed is not null))
            Obstacle = "The line had a manual bench or a bypassed machine, of which the journal has no record.";

        if (replayed.Entry.Input is Configured)
            CheckNewSettings(replayed.Line, replayed.Entry.At);

        if (replayed.Entry.Input is Resumed)
            caveats.Add("The service was stopped within the range. In the twin, the controller never stops.");

        if (replayed.Line.State.Shadow)
            caveats.Add("In shadow mode the machines are taken to have loaded whenever they could.");

        if (!hasBeenRestructured)
            control.Record(replayed);
        SampleUntilNextEntry(replayed);
    }

    /// <summary>The recording, or null if no time went by.</summary>
    public Recording? Build()
    {
        if (span.To <= span.From)
            return null;

        var calendar = layout.Plant.Calendar;
        var history = new History(span, [.. machines.Select(machine => machine.Build())]).During(calendar);

        // Laying the calendar over a machine with no history leaves just the times between shifts.
        var blank = new History(span, [new MachineHistory("", new Timeline())]);
        var pauses = blank.During(calendar).Machines[0].States;
        return new Recording(control.BuildPlant(), history, pauses, startState, control.Interventions, samples)
        {
            Caveats = [.. caveats],
        };
    }

    private static bool HasOrdersBeyondFile(LiveLine line) =>
        line.Orders.Ledger.All.Any(order => order.IsOpen && !order.IsListed);

    // Each machine's history goes on, but the twin can only run one plant.
    private void FollowRestructuring(ReplayedEntry replayed)
    {
        hasBeenRestructured = true;
        var at = Microseconds.Instant(replayed.Entry.At);
        Obstacle = $"Machines, products or routes were changed at {at:u}. Choose a range on one side of that.";
        foreach (var (index, machine) in replayed.Line.Layout.Machines.Index())
        {
            if (!machines.Exists(known => known.History.Id == machine.Id))
                machines.Add(new MachineRecorder(replayed.Line, index));
        }
    }

    private void CheckNewSettings(LiveLine line, long at)
    {
        // A new calendar shows in that it puts the start of the span at another working time.
        var plant = line.Layout.Plant;
        var startShift = line.WorkingTime(HistoryTime.ToJournal(span.From)) - startTime;
        if (plant.TimeUnit != layout.Plant.TimeUnit || Math.Abs(startShift) > 1)
            Obstacle = $"The line's unit of time or its calendar was changed at {Microseconds.Instant(at):u}.";

        var buffers = plant.Stations.Select(station => station.Buffer);
        var buffersAtStart = layout.Plant.Stations.Select(station => station.Buffer);
        if (!buffers.SequenceEqual(buffersAtStart))
            caveats.Add("Buffers were changed within the range. The twin keeps those that it began with.");
    }

    // The line is sampled at fixed instants, at which the twin is later compared with it.
    private void SampleUntilNextEntry(ReplayedEntry replayed)
    {
        while (samples.Count <= Recording.Steps)
        {
            var instant = Recording.InstantOf(span, samples.Count);
            if (replayed.Next is not null && instant >= HistoryTime.FromJournal(replayed.Next.At))
                return;

            samples.Add(Sample(replayed.Line, instant));
        }
    }

    // The products may be others by now, so the line's totals are booked to the first of those that it began with.
    private RecordedState SampleTotals(LiveLine line, long instant, double workingTime)
    {
        var view = LineView.Of(line);
        var owed = new double[deliveredAtStart.Length];
        var finished = new double[deliveredAtStart.Length];
        owed[0] = view.Demanded - finishedAtStart;
        finished[0] = view.Finished - finishedAtStart;
        return new RecordedState(instant, workingTime - startTime, owed, finished, view.Wip);
    }

    private RecordedState Sample(LiveLine line, long instant)
    {
        var controller = line.Controller!;
        var workingTime = Math.Max(line.WorkingTime(HistoryTime.ToJournal(instant)), controller.Now);
        if (hasBeenRestructured)
            return SampleTotals(line, instant, workingTime);

        var owed = new double[deliveredAtStart.Length];
        var finished = new double[deliveredAtStart.Length];
        for (var i = 0; i < deliveredAtStart.Length; i++)
        {
            var product = controller.Plant.Products[i];
            owed[i] = product.At(workingTime) - deliveredAtStart[i];
            finished[i] = product.Delivered - deliveredAtStart[i];
        }

        return new RecordedState(instant, workingTime - startTime, owed, finished, LineView.Of(line).Wip);
    }
}
