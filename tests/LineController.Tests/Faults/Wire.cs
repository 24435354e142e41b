namespace LineController.Tests.Faults;

/// <summary>The network and the broker between the PLCs and the service.</summary>
internal sealed class Wire(FakeWorld world, Random random)
{
    private readonly (double Drops, double Doubles, double Delays) chances = (0.3 * random.NextDouble(), 0.3 * random.NextDouble(), 0.3 * random.NextDouble());
    private int outages, connection;

    public bool IsSound { get; set; } = true;

    public void Send(Action arrive)
    {
        if (outages > 0 || Happens(chances.Drops))
            return;
        var sentOn = connection;
        for (var copies = Happens(chances.Doubles) ? 2 : 1; copies > 0; copies--)
        {
            // Delays of their own are what puts messages out of order.
            world.After(Happens(chances.Delays) ? 0.9 * random.NextDouble() : 0.002, () =>
            {
                if (sentOn == connection)
                    arrive();
            });
        }
    }

    /// <summary>The broker restarts, and what was on its way is lost.</summary>
    public void Break(double seconds)
    {
        (outages, connection) = (outages + 1, connection + 1);
        world.After(seconds, () => outages--);
    }

    private bool Happens(double chance) => !IsSound && random.NextDouble() < chance;
}
