namespace LineController.Core.Estimation;

/// <summary>
/// One side of a buffer, which shields a machine from the stops of its neighbour. The hedging level feeds the machine
/// after the buffer, and the hedging space takes the parts of the machine before it. The neighbour stops for its own
/// repairs and for its share of the stops from further along. What the buffer does not cover, the machine suffers.
/// </summary>
/// <remarks>
/// The three indices point into the unknowns of <see cref="BufferProgram"/>. A hedging level shields from starving, and
/// a hedging space from blocking.
/// </remarks>
/// <param name="Mttr">The neighbour's mean time to repair.</param>
/// <param name="UpTime">The neighbour's time between two stops.</param>
/// <param name="PassedOn">The index of the neighbour's fraction of the kind that this side shields from.</param>
/// <param name="Suffered">The index of the machine's fraction of that kind.</param>
/// <param name="Other">The index of the machine's fraction of the other kind.</param>
internal readonly record struct BufferCover(double Mttr, double UpTime, int PassedOn, int Suffered, int Other)
{
    /// <summary>For how long the buffer must feed the machine, or take from it, while the neighbour stands.</summary>
    public double Time(double[] fractions) => Time(fractions, fractions);

    /// <summary>The same, where the neighbour's fractions come from one point and the machine's from another.</summary>
    public double Time(double[] ofNeighbour, double[] ofMachine)
    {
        var neighbourStop = Mttr + ofNeighbour[PassedOn] * UpTime;
        var sufferedStop = (Mttr + UpTime) * ofMachine[Suffered];
        return (neighbourStop * (1 - ofMachine[Other]) - sufferedStop) / FreeFraction(ofMachine);
    }

    public Tangent TangentAt(double[] fractions)
    {
        var time = Time(fractions);
        var perFree = 1 / FreeFraction(fractions);
        return new Tangent(
            time,
            ByPassedOn: UpTime * (1 - fractions[Other]) * perFree,
            BySuffered: (time - Mttr - UpTime) * perFree,
            ByOther: (time - Mttr - fractions[PassedOn] * UpTime) * perFree
        );
    }

    /// <summary>Adds a multiple of the second derivatives of the time to a matrix.</summary>
    public void AddCurvature(BandMatrix matrix, double[] fractions, in Tangent tangent, double weight)
    {
        var perFree = weight / FreeFraction(fractions);
        matrix.Add(PassedOn, Suffered, tangent.ByPassedOn * perFree);
        matrix.Add(PassedOn, Other, (tangent.ByPassedOn - UpTime) * perFree);
        matrix.Add(Suffered, Suffered, 2 * tangent.BySuffered * perFree);
        matrix.Add(Suffered, Other, (tangent.BySuffered + tangent.ByOther) * perFree);
        matrix.Add(Other, Other, 2 * tangent.ByOther * perFree);
    }

    /// <summary>The share of its up time for which the machine is neither starved nor blocked.</summary>
    private double FreeFraction(double[] fractions) => 1 - fractions[Suffered] - fractions[Other];

    /// <summary>The time at a point, and its slopes by the three unknowns that it depends on.</summary>
    public readonly record struct Tangent(double Time, double ByPassedOn, double BySuffered, double ByOther);
}
