namespace LineController.Twin.Simulation;

/// <summary>A count that goes up and down, with its integral over time.</summary>
internal sealed class TimedCount
{
    // The times at which it fell, less the times at which it rose.
    private double fallsLessRises;

    public int Value { get; private set; }

    public double Area(double now) => fallsLessRises + Value * now;

    public void Change(int by, double now)
    {
        Value += by;
        fallsLessRises -= by * now;
    }
}
