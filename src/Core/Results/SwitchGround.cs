namespace Sparewatch.Core.Results;

/// <summary>The kinds of reason for a switch.</summary>
internal enum SwitchGround
{
    /// <summary>The active unit has failed permanently.</summary>
    Failure,

    /// <summary>A parameter has passed its switch limit or its critical limit.</summary>
    Limit,

    /// <summary>The forecast's switch-by time is near.</summary>
    Forecast,
}
