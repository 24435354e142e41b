namespace LineController.Planning.Search;

/// <summary>Lets each step of a long task report its progress from 0 to 1.</summary>
internal static class ProgressSpan
{
    /// <summary>The progress of a step that takes the whole task from one share done to another.</summary>
    public static Action<double>? Between(this Action<double>? whole, double from, double to) =>
        whole is null ? null : share => whole(double.Lerp(from, to, share));
}
