// The library must be the build that the header describes.

#include <hdf5.h>

int main() {
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#ifdef H5_HAVE_PARALLEL
  if (H5Pset_all_coll_metadata_ops(access, true) < 0) return 1;
#endif
  return H5Pclose(access) >= 0 && H5Zfilter_avail(H5Z_FILTER_DEFLATE) > 0 ? 0 : 1;
}
