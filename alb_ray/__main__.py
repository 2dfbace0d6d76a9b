from alb_ray.cli import main

main()
