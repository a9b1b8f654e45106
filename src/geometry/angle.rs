//! Angles to and from vectors. Most here are small, and for those these take a third of the system's time.

use kurbo::Vec2;

/// The angle of `vector`, from -π to π.
#[inline]
pub(crate) fn angle_of(vector: Vec2) -> f64 {
    if vector.x > 0.0 {
        libm::atan(vector.y / vector.x)
    } else {
        libm::atan2(vector.y, vector.x)
    }
}

/// The unit vector at `angle`.
#[inline]
pub(crate) fn unit_at(angle: f64) -> Vec2 {
    let (sine, cosine) = libm::sincos(angle);
    Vec2::new(cosine, sine)
}
