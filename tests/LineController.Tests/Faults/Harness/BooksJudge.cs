using LineController.Core.Live;
using LineController.Service.Emulation;

namespace LineController.Tests.Faults.Harness;

/// <summary>Holds a line's books against the parts as they really are.</summary>
internal sealed class BooksJudge(VirtualPlant plant, Layout layout)
{
    // Parts are whole and the plan is not, so a machine may be one part off it, and a little more for rounding.
    private const double PlanTolerance = 1.001;

    // These tell of a pattern in the past, and fade only with many more parts.
    private static readonly string[] LastingAlarms = ["drift", "scrap"];

    private readonly HashSet<Operation> backOnPlan = [];
    private long deliveredAtStart;

    /// <summary>Begins to watch for <see cref="IsBackOnPlan"/>.</summary>
    public void WatchRecovery()
    {
        backOnPlan.Clear();
        deliveredAtStart = plant.Delivered;
    }

    /// <summary>Parts come out, no alarm stands, and these operations have each been at any hedging point.</summary>
    public bool IsBackOnPlan(LiveLine line, IReadOnlyList<Operation> operations)
    {
        foreach (var operation in operations)
        {
            if (Math.Abs(LeadOverPlan(line, operation) ?? 0) <= PlanTolerance)
                backOnPlan.Add(operation);
        }

        var isFlowing = plant.Delivered > deliveredAtStart + layout.Operations.Count;
        return backOnPlan.Count == operations.Count && isFlowing && !StandingAlarms(line).Any();
    }

    /// <summary>Every level, and the parts on every machine, are in the books as they are on the floor.</summary>
    public bool AreExact(LiveLine line) =>
        layout.Operations.All(operation => LevelError(line, operation) == 0) && AreMachinesExact(line);

    /// <summary>
    /// The same, but for the buffers of an assembly. It stops when the first of them runs dry, so the others never do.
    /// Nor does a bank of servers in front of such a buffer ever run empty, or a batch that is short of its minimum.
    /// </summary>
    public bool AreExactWhereSeen(LiveLine line)
    {
        var seen = layout.Operations.Where(operation => operation.Next is not { Inputs.Count: > 1 });
        return seen.All(IsLevelRight) && layout.Jobs.All(IsWithinReason);

        // A machine may leave parts where they are until it has a whole batch, so fewer than that cannot be missed.
        bool IsLevelRight(Operation operation)
        {
            var smallestBatch = operation.Next?.Jobs.Min(job => layout.Machines[job.Machine].Batch.Min) ?? 1;
            return LevelError(line, operation) >= 0 && LevelError(line, operation) < smallestBatch;
        }

        bool IsWithinReason(Job job)
        {
            var machine = layout.Machines[job.Machine];
            var mayStayFull = job.Operation.Next is { Inputs.Count: > 1 };
            var unseen = TrueInWork(job) - line.CountersOf(job).InWork;
            return unseen >= 0 && unseen < (mayStayFull ? machine.Places : machine.Batch.Min);
        }
    }

    /// <summary>How far the parts delivered are off in the books, over all products.</summary>
    public long SurplusError(LiveLine line) =>
        layout.LastSteps.Sum(last =>
            Math.Abs(line.Controller!.Delivered(last.Product) - plant.Floor.Ledgers[last.Product].Delivered)
        );

    public string Describe(LiveLine line)
    {
        var operations = layout.Operations.Select(operation =>
            $"{operation.Name}: lead {LeadOverPlan(line, operation):0.0}, "
            + $"in work {line.Tracked(operation).InWork} ({operation.Jobs.Sum(TrueInWork)}), "
            + $"waiting {line.Tracked(operation).Waiting} ({TrueLevel(operation)})"
        );
        var alarms = StandingAlarms(line).Select(alarm => $"{alarm.Kind} {alarm.Subject}: {alarm.Text}");
        return $"Books (floor):\n{string.Join('\n', operations.Concat(alarms))}";
    }

    private static IEnumerable<Alarm> StandingAlarms(LiveLine line) =>
        Alarm.Of(line).Where(alarm => !LastingAlarms.Contains(alarm.Kind));

    private static double? LeadOverPlan(LiveLine line, Operation operation)
    {
        var tracked = line.Tracked(operation);
        var staircase = tracked.Staircase;
        var beforeBottleneck = staircase.Loaded - (tracked.Watches?.Staircase.Loaded ?? 0);
        var hedgingPoint = staircase.HedgingPoint - tracked.ExtraWeight * beforeBottleneck;
        var plan = line.Controller!.Demanded(operation.Product) + hedgingPoint;
        return double.IsFinite(plan) ? staircase.Loaded - plan : null;
    }

    private bool AreMachinesExact(LiveLine line) =>
        layout.Jobs.All(job => line.CountersOf(job).InWork == TrueInWork(job));

    private long TrueInWork(Job job) => plant.Floor.Jobs[job.Index].InWork;

    private long TrueLevel(Operation operation) => plant.Floor.Outputs[operation.Index]?.Ready ?? 0;

    private long LevelError(LiveLine line, Operation operation) =>
        line.Tracked(operation).Waiting - TrueLevel(operation);
}
