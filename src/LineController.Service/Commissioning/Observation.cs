using LineController.Core.Live;
using LineController.Core.Model;

namespace LineController.Service.Commissioning;

/// <summary>
/// What one machine has been seen to report while it was checked, whichever protocol brought it. Times are in
/// microseconds since 1970.
/// </summary>
internal sealed class Observation(Layout layout, int index)
{
    private Dictionary<string, ObservedCounter> counters = [];

    public Layout Layout => layout;

    public int Index => index;

    public Machine Machine { get; } = layout.Machines[index];

    public MachineSpeed Speed { get; } = new Patience(layout).SpeedOf(index);

    /// <summary>When it first showed that it is alive. Null if it has not.</summary>
    public long? FirstHeardAt { get; private set; }

    public long LastHeardAt { get; private set; }

    public long LongestSilence { get; private set; }

    /// <summary>The last status.</summary>
    public MachineStatus? Status { get; private set; }

    public ReportedState? State { get; private set; }

    public long? BufferLevel { get; private set; }

    /// <summary>How far the source's clock was ahead when it last gave a time.</summary>
    public long Skew { get; private set; }

    /// <summary>The parts that it has finished while it said that it was down.</summary>
    public long PartsWhileDown { get; private set; }

    public IReadOnlyCollection<ObservedCounter> Counters => counters.Values;

    /// <summary>The counters that its permit is held against: its total of loads, or those of its steps.</summary>
    public List<ObservedCounter> LoadCounters
    {
        get
        {
            if ((Find("started") ?? Find("finished")) is { } total)
                return [total];

            var steps = layout.JobsOf[index].Select(job => job.Operation.Name);
            return
            [
                .. steps.Select(step => Find($"{step} started") ?? Find($"{step} finished")).OfType<ObservedCounter>(),
            ];
        }
    }

    /// <param name="name">Such as "started" or "A/1 finished".</param>
    public ObservedCounter? Find(string name) => counters.GetValueOrDefault(name);

    /// <summary>All that has been seen so far, which later reports do not change.</summary>
    public Observation Copy()
    {
        var copy = (Observation)MemberwiseClone();
        copy.counters = counters.ToDictionary(entry => entry.Key, entry => entry.Value.Copy());
        return copy;
    }

    public void Take(BufferStatus status) => BufferLevel = status.Level ?? BufferLevel;

    public void Take(MachineStatus status, long now)
    {
        var wasDown = State == ReportedState.Down;
        Status = status;
        State = status.State ?? State;
        Skew = status.SourceTime - now ?? Skew;
        if (status.Contact is null)
            NoteSignOfLife(now);

        var partsBefore = LoadCounters.Sum(counter => counter.Parts);
        Take(prefix: "", status.Totals(), now);
        foreach (var (step, counts) in status.Steps?.Take(Layout.Operations.Count) ?? [])
            Take($"{step} ", counts, now);
        if (wasDown && State == ReportedState.Down)
            PartsWhileDown += LoadCounters.Sum(counter => counter.Parts) - partsBefore;
    }

    private void NoteSignOfLife(long now)
    {
        if (FirstHeardAt is not null)
            LongestSilence = Math.Max(LongestSilence, now - LastHeardAt);
        FirstHeardAt ??= now;
        LastHeardAt = now;
    }

    private void Take(string prefix, StepCounters counts, long now)
    {
        Take($"{prefix}started", counts.Started, now);
        Take($"{prefix}finished", counts.Finished, now);
        Take($"{prefix}scrapped", counts.Scrapped, now);
        Take($"{prefix}reworked", counts.Reworked, now);
    }

    private void Take(string name, long? value, long now)
    {
        if (value is null)
            return;

        if (!counters.TryGetValue(name, out var counter))
            counters[name] = counter = new ObservedCounter(name, value.Value, now);
        counter.Take(value.Value, now, Machine.CounterBits ?? Status?.Bits);
    }
}
