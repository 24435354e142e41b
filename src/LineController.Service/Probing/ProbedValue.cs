namespace LineController.Service.Probing;

/// <summary>A value that a probe has seen.</summary>
/// <param name="Source">Its source's settings, as they stand between braces in a site file.</param>
/// <param name="Owner">The folder, device or topic that it belongs to, which may be a machine.</param>
/// <param name="Name">What it is called there, from which its role is guessed.</param>
/// <param name="Where">What a site file says to find it, as it stands between braces.</param>
/// <param name="Type">The name of its type, if the protocol has types.</param>
internal sealed record ProbedValue(string Source, string Owner, string Name, string Where, object? Value, string? Type)
{
    /// <summary>What else the probe has found out about it, in one line. The default is nothing.</summary>
    public string? Remark { get; init; }
}
