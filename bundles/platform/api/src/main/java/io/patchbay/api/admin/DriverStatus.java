package io.patchbay.api.admin;

/**
 * One installed driver.
 *
 * @param kind what it implements
 * @param driver its name
 * @param bundle the symbolic name of its bundle
 * @param version the version of its bundle
 * @param active whether it is the one chosen for its kind
 * @param reason why it is or is not, in words
 * @param stages how many live stages run its code
 */
public record DriverStatus(
        String kind, String driver, String bundle, String version, boolean active, String reason, int stages) {
    /** This status with another reason. */
    public DriverStatus withReason(String words) {
        return new DriverStatus(kind, driver, bundle, version, active, words, stages);
    }
}
