namespace Sparewatch.Core.Results;

internal enum SwitchGround
{
    Failure,
    Limit,
    Forecast,
}
