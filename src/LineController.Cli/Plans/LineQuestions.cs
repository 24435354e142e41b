using LineController.Planning.Buffers;
using LineController.Twin.Statistics;

namespace LineController.Cli.Plans;

/// <summary>The three questions about the buffers of a line file, and why a target is missed if it is.</summary>
/// <param name="keptBuffers">The value of --keep, if it is given.</param>
internal sealed class LineQuestions(LinePlanner planner, BufferProblem problem, double confidence, string? keptBuffers)
{
    // A target that is above the machines' limit by no more than this share may be the limit itself, rounded.
    private const double LimitTolerance = 1e-9;

    private readonly Confirmer confirmer = new(planner, confidence);
    private readonly ThroughputLimit limit = new(
        planner.Twin.Capacity.TopThroughput,
        planner.Twin.Capacity.BottleneckId
    );

    public BufferFindings Fastest(double budget) =>
        FindingsOf(new FastestBuffers(planner, problem.Space, confirmer).Find(budget));

    public BufferFindings MostProfitable(SpaceCurve curve, double price) =>
        Fastest(problem.Space.CostOf(curve.MostProfitable(price).Places)) with
        {
            Price = price,
        };

    public BufferFindings Cheapest(double target)
    {
        var outOfReach = new BufferFindings(problem, Allocation.OutOfReach(isProven: true))
        {
            Target = target,
            Limit = limit,
        };
        if (target > limit.Throughput * (1 + LimitTolerance))
            return outOfReach;

        var withKept = keptBuffers is null ? (Estimate?)null : LimitWithKeptBuffers();
        if (withKept is { } most && IsAbove(most, target))
            return BlameKeptBuffers(outOfReach, most);

        var findings = FindingsOf(new CheapestBuffers(planner, problem.Space, confirmer, target).Find()) with
        {
            Target = target,
        };
        if (findings.Places is null || findings.IsUnconfirmed)
            return withKept is null ? ExplainMiss(findings) : BlameKeptBuffers(findings, withKept.Value);

        return findings with
        {
            Chance = confirmer.ChanceOfMeeting(findings.Places, target),
        };
    }

    private BufferFindings FindingsOf(LineAnswer answer) =>
        new(problem, answer.Searched)
        {
            Limit = limit,
            Confirmation = answer.Confirmation,
            TargetOnSample = answer.TargetOnSample,
            Bounds = answer.Bounds,
        };

    private Estimate LimitWithKeptBuffers() =>
        confirmer.Confirm(problem.Space.MaxPlaces, expected: limit.Throughput / 2, effort: 1).Throughput;

    // Unlimited buffers between like machines never finish filling, so the twin can put the limit a little too low. The
    // decomposition is asked too, where the target is that near.
    private bool IsAbove(Estimate withKept, double target)
    {
        const double MostShortfallOfTwin = 0.03;
        var most = withKept.Mean + withKept.HalfWidth;
        if (target > most * (1 + MostShortfallOfTwin))
            return true;
        return target > most && target > planner.CreateAnalyticPlanner(problem.Space).Limit;
    }

    private BufferFindings BlameKeptBuffers(BufferFindings findings, Estimate withKept) =>
        findings with
        {
            Obstacle =
                $"With the buffer of {keptBuffers} kept and the others unlimited, the line makes {withKept.Mean:G4}, "
                + $"where the machines could make {limit.Throughput:G6}. Leave it out of --keep.",
            KeptBuffers = keptBuffers,
            Limit = limit with { Throughput = Math.Min(withKept.Mean, limit.Throughput) },
        };

    /// <summary>Adds why a target was missed that the machines themselves could reach.</summary>
    private BufferFindings ExplainMiss(BufferFindings findings)
    {
        if (findings.Places is null)
        {
            var limitOfSample = planner.Line.Throughput(problem.Space.MaxPlaces);
            return findings with
            {
                Obstacle =
                    $"This method's sample makes at most {limitOfSample:G6}. Leave --method out, or add --parts.",
            };
        }

        // Crews, batches and the like can hold a line below its machines' limit, whatever its buffers.
        var isKnownReachable = BufferPlanFeatures.AllowProof(planner.Twin.Layout) && findings.Target < limit.Throughput;
        var obstacle = isKnownReachable
            ? $"Enough space reaches it, but so near the limit of {limit.Throughput:G6} the twin cannot say how much."
            : $"It is too near the limit of {limit.Throughput:G6}, which even unlimited buffers may not give.";
        return findings with
        {
            IsKnownReachable = isKnownReachable,
            Obstacle = planner.Search.IsStopped ? null : obstacle,
        };
    }
}
