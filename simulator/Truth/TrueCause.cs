namespace Sparewatch.Simulator.Truth;

internal enum CauseKind
{
    /// <summary>A unit is past a dangerous limit, or will reach a critical one within the model's horizon.</summary>
    Wear,

    /// <summary>A unit that does not wear has stepped past a dangerous limit.</summary>
    Step,

    /// <summary>The active unit failed permanently.</summary>
    ActiveFailure,

    /// <summary>An idle unit failed permanently.</summary>
    IdleFailure,

    /// <summary>A block failed and recovers, with all that it took down.</summary>
    Outage,
    Sag,
    SensorFault,
    Gap,
}

/// <summary>One thing that went wrong, however many symptoms it has.</summary>
/// <param name="block">Null for a gap, which affects the whole asset.</param>
internal sealed class TrueCause(string asset, CauseKind kind, string? block, int? unit, DateTime from)
{
    private int _framesInARow;

    public string Asset => asset;

    public CauseKind Kind => kind;

    public string? Block => block;

    public int? Unit => unit;

    public DateTime From { get; } = from;

    /// <summary>Null while it lasts. A unit's wear or failure lasts until the unit is replaced.</summary>
    public DateTime? Until { get; set; }

    /// <summary>The blocks that it took down or dragged down.</summary>
    public SortedSet<string> Reached { get; } = new(StringComparer.Ordinal);

    /// <summary>When wear came so near a critical limit that noise could take readings past it.</summary>
    public DateTime? NearLimitAt { get; set; }

    /// <summary>
    /// When the ground had plain evidence: its event arrived, or enough samples in a row were sent that were invalid
    /// or well past a critical limit.
    /// </summary>
    public DateTime? ShownAt { get; set; }

    /// <summary>Whether wear or a step turned the active unit critical while an unworn reserve stood by.</summary>
    public bool FailedInService { get; set; }

    public bool Affects(string other) => other == block || Reached.Contains(other);

    /// <summary>Notes a frame that was sent to the ground.</summary>
    public void CountFrame(bool showsIt, int framesNeeded, DateTime now)
    {
        _framesInARow = showsIt ? _framesInARow + 1 : 0;
        if (_framesInARow >= framesNeeded)
        {
            ShownAt ??= now;
        }
    }
}
