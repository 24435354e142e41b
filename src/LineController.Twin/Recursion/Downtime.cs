namespace LineController.Twin.Recursion;

/// <summary>The time that one machine was down in one run, and how much of it fell into each kind of wait.</summary>
internal struct Downtime
{
    internal double Total;
    internal double WhileStarved;
    internal double WhileBlocked;
    internal double WhileHeld;
}
