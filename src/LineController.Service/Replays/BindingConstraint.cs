using LineController.Core.Control;

namespace LineController.Service.Replays;

/// <summary>
/// Finds the constraint of the rate LP that holds an operation's rate where it is: the one that holds with equality.
/// It is the operation's own, or that of another which reaches it through empty or full buffers.
/// </summary>
internal static class BindingConstraint
{
    private const double RelativeTolerance = 1e-6;

    /// <summary>Names the constraint in words.</summary>
    public static string Describe(TrackedOperation operation)
    {
        if (DescribeOwn(operation, subject: "it", possessive: "its") is { } constraint)
            return constraint;

        HashSet<TrackedOperation> visited = [operation];
        foreach (var neighbour in CoupledNeighbours(operation))
        {
            if (Search(neighbour.Operation, visited) is { } cause)
                return $"{cause}, through the {neighbour.Buffer}";
        }

        // The only other constraints of the LP are those on machines with several operations.
        return "its machine's capacity, which it shares";
    }

    /// <summary>Searches depth first from another operation, for one that is held by a constraint of its own.</summary>
    private static string? Search(TrackedOperation operation, HashSet<TrackedOperation> visited)
    {
        if (!visited.Add(operation))
            return null;

        var name = operation.Operation.Name;
        if (DescribeOwn(operation, subject: name, possessive: $"{name}'s") is { } constraint)
            return constraint;

        foreach (var neighbour in CoupledNeighbours(operation))
        {
            if (Search(neighbour.Operation, visited) is { } cause)
                return cause;
        }

        return null;
    }

    private static string? DescribeOwn(TrackedOperation operation, string subject, string possessive)
    {
        var staircase = operation.Staircase;
        var topSpeed = TopSpeed(operation);
        if (topSpeed == 0)
            return $"{subject} is down";

        if (staircase.Side == HedgingSide.Above)
            return $"{subject} is above its hedging point";

        if (staircase.Side == HedgingSide.On && AreClose(staircase.Rate, operation.Demand.Pace))
            return $"demand, as {subject} is on its hedging point";

        if (AreClose(staircase.Rate, topSpeed))
            return $"{possessive} top speed";

        return null;
    }

    private static double TopSpeed(TrackedOperation operation)
    {
        var speed = 0.0;
        foreach (var (job, machine) in operation.Operation.Jobs.Zip(operation.Machines))
            speed += machine.ServersUp * machine.BatchSize / job.CycleTime.Mean;

        return speed;
    }

    /// <summary>The operations that run at this one's rate, with an empty or full buffer between the two.</summary>
    private static IEnumerable<Neighbour> CoupledNeighbours(TrackedOperation operation)
    {
        var rate = operation.Staircase.Rate;
        foreach (var input in operation.Inputs)
        {
            if (input.Empty && AreClose(input.Staircase.Rate, rate))
                yield return new Neighbour(input, "empty buffer before it");
        }

        if (operation.Full && operation.Next is { } next && AreClose(next.Staircase.Rate, rate))
            yield return new Neighbour(next, "full buffer after it");
    }

    private static bool AreClose(double first, double second) =>
        Math.Abs(first - second) <= RelativeTolerance * Math.Max(first, second);

    /// <param name="Buffer">The buffer between the two, in words.</param>
    private sealed record Neighbour(TrackedOperation Operation, string Buffer);
}
